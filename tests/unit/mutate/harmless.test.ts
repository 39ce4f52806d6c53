import { expect, test } from 'vitest';

import { whyHarmless } from '../../../framework/source/mutants/harmless.ts';

const define = (head: string, ...lines: string[]) =>
  `${head}\n{\n${lines.map((line) => `\t${line}\n`).join('')}}\n`;
const main = (...lines: string[]) => define('int main (void)', ...lines);
const FLAG = 'static bool locked = false;\n';
const FAIL = define('static void fail (void)', 'if (locked) unlock ();', 'exit (1);');
const FINISH = define('static void finish (void)', 'unlock ();', '@locked = false;');

/** The verdict on deleting the statement after the `@`. */
function verdictOn(...parts: string[]) {
  const marked = parts.join('\n');
  const site = { kind: 'statement', from: marked.indexOf('@') } as const;
  return whyHarmless(marked.replace('@', ''), { kind: 'deleted statement', site });
}

test.for([
  ['in main', [FLAG, FAIL, main('if (x) fail ();', '@locked = false;', 'return 0;')]],
  ['in a function that main calls last', [FLAG, FAIL, FINISH, main('if (x) fail ();', 'finish ();')]],
  [
    'on the way to the exit',
    [
      FLAG,
      define('static void quit (void)', 'use (locked);', '@locked = false;', 'exit (1);'),
      main('quit ();', 'quit ();'),
    ],
  ],
  ['before another store', [FLAG, main('@locked = false;', 'locked = true;')]],
  ['after a loop', [FLAG, FAIL, main('while (x) fail ();', '@locked = false;')]],
  ['before a mention in a text', [FLAG, main('@locked = false;', 'puts ("locked"); /* locked */')]],
] as const)('a store that nothing reads is harmless %s', ([, parts]) => {
  expect(verdictOn(...parts)).toBe('Nothing that can run later reads locked.');
});

test.for([
  ['a later statement', [FLAG, main('@locked = false;', 'return locked == 1;')]],
  ['a later call', [FLAG, FAIL, main('@locked = false;', 'if (x) fail ();')]],
  [
    'a call within a call',
    [FLAG, FAIL, define('static void go (void)', 'fail ();'), main('@locked = 0;', 'go ();')],
  ],
  ['its caller', [FLAG, FAIL, FINISH, main('finish ();', 'fail ();')]],
  [
    "its caller's caller",
    [FLAG, FAIL, FINISH, define('static void go (void)', 'finish ();'), main('go ();', 'fail ();')],
  ],
  ['the rest of the calling expression', [FLAG, FINISH, main('use (locked, finish ());')]],
  ['the next round of a loop', [FLAG, FAIL, main('while (x) {', 'if (y) fail ();', '@locked = false;', '}')]],
  [
    "the next round of its caller's loop",
    [FLAG, FAIL, FINISH, main('for (;;) {', 'if (y) fail ();', 'finish ();', '}')],
  ],
  [
    'a second call',
    [FLAG, define('static void f (void)', 'use (locked);', '@locked = 0;'), main('f ();', 'f ();')],
  ],
  [
    'what follows a function that may not exit',
    [
      FLAG,
      FAIL,
      define('static void f (void)', '@locked = 0;', 'if (x) exit (1);'),
      main('f ();', 'fail ();'),
    ],
  ],
  ['code after a goto', [FLAG, FAIL, main('again: if (x) fail ();', '@locked = false;', 'goto again;')]],
  ['a signal handler', [FLAG, FAIL, main('signal (SIGINT, fail);', '@locked = false;')]],
  ['what follows a handler', [FLAG, FINISH, main('use (locked);', 'signal (SIGINT, finish);')]],
  ['an exported function', [FLAG, define('int get (void)', 'return locked;'), main('@locked = false;')]],
  ['a macro', [FLAG, '#define CHECK if (locked) exit (1)', main('@locked = false;', 'CHECK;')]],
  ['a branch of an #if', [FLAG, main('@locked = false;', '#ifdef X', 'use (locked);', '#endif')]],
  ['a pointer', [FLAG, main('keep (&locked);', '@locked = false;')]],
  ['another file', ['bool locked;\n', main('@locked = false;')]],
  ['anybody, when it is volatile', ['static volatile int locked;\n', main('@locked = 0;')]],
] as const)('a store counts when it can be read by %s', ([, parts]) => {
  expect(verdictOn(...parts)).toBeNull();
});

test('a store whose value comes from a call counts', () => {
  expect(verdictOn(FLAG, main('@locked = lock ();'))).toBeNull();
});

test.for([
  [true, main('@closelog ();', 'return E_SUCCESS;')],
  [true, define('static void fail (int code)', '@endpwent ();', '(void) closelog ();', 'exit (code);')],
  [false, define('static int done (void)', '@closelog ();', 'return 0;')],
  [false, main('@closelog ();', 'syslog (1, x);', 'exit (0);')],
  [false, main('@closelog ();', 'exit (run ());')],
  [false, main('@closelog ();', '#ifdef X', 'exit (0);', '#endif')],
  [false, main('atexit (report);', '@closelog ();', 'exit (0);')],
  [false, main('@fclose (file);', 'exit (0);')],
] as const)('closing something is harmless only just before the exit: %s for %j', ([isHarmless, source]) => {
  expect(verdictOn(source) !== null).toBe(isHarmless);
});
