import './index.js';

export * from '../quadratic/index.js';
