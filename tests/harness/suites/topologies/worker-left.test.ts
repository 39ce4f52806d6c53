import { defineTests } from './worker.ts';

defineTests('left', 'right');
