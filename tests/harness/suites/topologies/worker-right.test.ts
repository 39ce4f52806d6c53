import { defineTests } from './worker.ts';

defineTests('right', 'left');
