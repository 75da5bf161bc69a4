export const greet = () => 'Welcome.';
