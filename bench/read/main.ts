import { benchRead } from './read.js';

console.log(await benchRead());
