export const wipe = () => 'Wiped.';
