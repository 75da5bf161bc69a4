export const recipe = (dish: string) => `Boil the ${dish}.`;
