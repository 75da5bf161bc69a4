export default { name: 'Cook', description: 'Knows the recipes.' };
