export default { name: 'Waiter', instructions: 'Take orders.' };
