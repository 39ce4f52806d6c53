import fc from 'fast-check';
import { CommandError, decode, encode, OutputLimitError, UsageError } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';
import { describe, expect } from 'vitest';

describe('endings', () => {
  test.for([0, 1, 127, 137, 255])('status %i is a status', async (status, { client }) => {
    const result = await client.run(`exit ${status}`, { reject: false });
    expect(result).toMatchObject({ exitCode: status, signal: null, timedOut: false });
  });

  test.for(['SIGSEGV', 'SIGKILL', 'SIGTERM', 'SIGABRT'])('%s is a signal', async (signal, { client }) => {
    const result = await client.run(`ulimit -c 0; kill -${signal.slice(3)} $$`, { reject: false });
    expect(result).toMatchObject({ exitCode: null, signal });
  });

  test('a failure throws with the fields of a result', async ({ client }) => {
    const error = await client.run('echo out; echo err >&2; exit 3').catch((thrown) => thrown);
    expect(error).toBeInstanceOf(CommandError);
    expect([error.exitCode, error.stdout, error.stderr, error.timedOut]).toEqual([
      3,
      'out\n',
      'err\n',
      false,
    ]);
    expect(error.message).toMatch(/^Command #1 exited with 3: .*\nstderr: err\nstdout: out$/);
  });

  test('a timeout kills the process group and keeps the output', async ({ client }) => {
    const error = await client.run('sleep 600 & echo $!; wait', { timeout: 1500 }).catch((thrown) => thrown);
    expect([error.timedOut, error.exitCode]).toEqual([true, null]);
    expect(error.stdout).toMatch(/^\d+\n$/);
    await expect.poll(() => client.fs.exists(`/proc/${error.stdout.trim()}`)).toBe(false);
  });

  test('a timeout ends the wait for a daemon that holds the output', async ({ client }) => {
    const result = await client.run('setsid sleep 600 & wait', { timeout: 500, reject: false });
    expect(result.timedOut).toBe(true);
  });

  test('output without end is an error that names the limit', async ({ client }) => {
    const error = await client.exec(['yes'], { maxBuffer: 1_000_000 }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(OutputLimitError);
    expect(error.message).toContain('more than 1000000 bytes');
    expect((await client.exec(['echo', 'still here'])).stdout).toBe('still here\n');
  });

  test('standard input is at its end unless given', async ({ client }) => {
    expect((await client.exec(['cat'])).stdout).toBe('');
  });
});

describe('bytes', () => {
  const troublesome = [
    "'",
    '"',
    '\n',
    '-',
    '--',
    '$(id)',
    '`id`',
    '\\',
    '%s',
    ' ',
    '*',
    ';',
    'é',
    '\udcff',
    '\udc81',
  ];
  const piece = fc.oneof(
    fc.constantFrom(...troublesome),
    fc.uint8Array({ min: 1, maxLength: 4 }).map(decode),
  );
  const word = fc.array(piece, { maxLength: 6 }).map((pieces) => decode(encode(pieces.join(''))));

  test('arguments, input, variables and file names arrive byte for byte', async ({ client }) => {
    const property = fc.asyncProperty(
      fc.array(word),
      word,
      fc.uint8Array(),
      word,
      async (args, value, input, name) => {
        const script = String.raw`printf '%s\0' "$VALUE" "$@"; cat`;
        const result = await client.exec(['sh', '-c', script, 'sh', ...args], {
          env: { VALUE: value },
          input,
        });
        const expected = [value, ...args].map((text) => `${text}\0`).join('');
        expect(result.stdoutBytes).toEqual(Buffer.concat([encode(expected), input]));

        const file = `${name.replaceAll('/', '')}x`;
        await client.fs.mkdir('/srv/names');
        await client.fs.write(`/srv/names/${file}`, input);
        expect(await client.fs.list('/srv/names')).toContain(file);
        expect((await client.exec(['cat', `./${file}`], { cwd: '/srv/names' })).stdoutBytes).toEqual(
          encode(input),
        );
      },
    );
    await fc.assert(property, { seed: 835, numRuns: 60 });
  });

  test('a NUL is refused', async ({ client }) => {
    await expect(client.exec(['echo', 'a\0b'])).rejects.toThrow(/holds a NUL/);
    await expect(client.exec(['true'], { env: { A: '\0' } })).rejects.toThrow(/holds a NUL/);
  });

  test('megabytes go in and come out', async ({ client }) => {
    const input = Buffer.alloc(8_000_000, Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)));
    expect((await client.exec(['cat'], { input })).stdoutBytes.equals(input)).toBe(true);
  });

  test('a character split between two reads is one character', async ({ client }) => {
    const process = await client.spawn([
      'sh',
      '-c',
      String.raw`printf 'a\342\202'; read -r _; printf '\254b'`,
    ]);
    await process.waitFor('a');
    expect(process.output).toBe('a');
    process.sendLine('');
    expect(await process.waitFor('b')).toBe('€b');
    expect((await process.wait()).stdout).toBe('a€b');
  });
});

describe('options', () => {
  test('user brings its IDs, groups and home', async ({ client }) => {
    await client.groupadd('-g', 7000, 'extra');
    await client.useradd('-u', 7001, '-G', 'extra', '-d', '/srv/tuser', 'tuser');
    const { stdout } = await client.run('echo "$(id -u) $HOME $A"; id -G', {
      user: 'tuser',
      env: { A: 'b' },
    });
    expect(stdout).toMatch(/^7001 \/srv\/tuser b\n\d+ 7000\n$/);
  });

  test('what cannot be meant is refused, and is no result', async ({ client }) => {
    await expect(client.exec(['id'], { user: 'nobody-here', reject: false })).rejects.toThrow(/no such user/);
    await expect(client.exec(['id'], { cwd: '/nowhere', reject: false })).rejects.toThrow(
      /cwd \/nowhere is no folder/,
    );
    await expect(client.exec(['id'], { stdin: 'x' } as object)).rejects.toThrow(
      /"stdin" is no command option/,
    );
    await expect(client.exec([])).rejects.toThrow(UsageError);
  });

  test('sixty commands run at once', async ({ client }) => {
    const numbers = Array.from({ length: 60 }, (_, index) => String(index));
    const results = await Promise.all(numbers.map((input) => client.exec(['cat'], { input })));
    expect(results.map(({ stdout }) => stdout)).toEqual(numbers);
  });
});

describe('processes', () => {
  test('a background process streams, and takes a signal', async ({ client }) => {
    const process = await client.spawn([
      'sh',
      '-c',
      'trap "echo caught; exit 7" USR1; echo ready; while :; do sleep 1; done',
    ]);
    await process.waitFor('ready\n');
    await process.kill('SIGUSR1');
    expect(await process.wait({ reject: false })).toMatchObject({ exitCode: 7, stdout: 'ready\ncaught\n' });
  });

  test('a terminal is a pty, and has the true status', async ({ client }) => {
    const terminal = await client.terminal(['sh', '-c', 'tty; printf "Name: "; read -r name; exit "$name"']);
    expect(await terminal.waitFor('Name: ')).toMatch(/^\/dev\/pts\/\d+\r\nName: $/);
    terminal.sendLine('42');
    expect((await terminal.wait({ reject: false })).exitCode).toBe(42);
  });

  test('a wait that fails says what was awaited and what was shown', async ({ client }) => {
    const terminal = await client.terminal(['sh', '-c', 'echo Login:; cat']);
    await terminal.waitFor('Login:');
    await expect(terminal.waitFor('Password:', { timeout: 50 })).rejects.toThrow(
      /50 ms show "Password:".*\nLogin:/,
    );
    terminal.end();
    await expect(terminal.waitFor(/never/)).rejects.toThrow('exited with 0 without showing /never/');
  });

  test('a query survives a syntax error and a timeout', async ({ client }) => {
    expect((await client.host.query("echo 'open", [], { reject: false })).exitCode).toBe(2);
    expect((await client.host.query('sleep 600', [], { reject: false, timeout: 100 })).timedOut).toBe(true);
    expect((await client.host.query('cat; echo "$1"', ['b'], { input: 'a' })).stdout).toBe('ab\n');
  });
});

test('a terminal outlives a moment in which its program has it closed', async ({ client }) => {
  const terminal = await client.terminal(['sh', '-c', 'exec <&- >&- 2>&-; sleep 0.2; echo back >/dev/tty']);

  expect((await terminal.wait()).stdout).toBe('back\r\n');
});
