import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

test('a result and an error are the same snapshot every time', async ({ client }) => {
  for (let round = 0; round < 2; round++) {
    expect(await client.exec(['echo', 'a'])).toMatchInlineSnapshot(`
      {
        "command": "echo a",
        "exitCode": 0,
        "signal": null,
        "stderr": "",
        "stdout": "a
      ",
        "timedOut": false,
      }
    `);
  }
});

test('a CommandError can be a snapshot', async ({ client }) => {
  await expect(client.exec(['false'])).rejects.toThrowErrorMatchingInlineSnapshot(
    `[CommandError: Command #1 exited with 1: false]`,
  );
  await expect(client.exec(['sleep', 9], { timeout: 50 })).rejects.toMatchInlineSnapshot(
    `[CommandError: Command #2 timed out: sleep 9]`,
  );
});

test.for([2, 200_000])(
  'a result with %i bytes can be compared, spread and stored',
  async (size, { client }) => {
    const input = 'a'.repeat(size);
    const result = await client.exec(['cat'], { input });
    const fields = {
      command: 'cat',
      number: 1,
      exitCode: 0,
      signal: null,
      timedOut: false,
      stdout: input,
      stderr: '',
    };
    const durationMs = expect.any(Number);

    expect({ ...result }).toEqual(fields);
    expect(result).toEqual(fields);
    expect(result).toEqual({ ...fields, durationMs });
    expect(result).toStrictEqual({ ...fields, durationMs });
    expect(result).not.toEqual({ ...fields, durationMs: -1 });
    expect(result).toMatchObject({ exitCode: 0, durationMs });
    expect(result).not.toMatchObject({ exitCode: 1, durationMs });
    expect(JSON.parse(JSON.stringify(result))).toEqual({ ...fields, durationMs });
  },
);

test('an error has its duration, and both ends of a long stderr', async ({ client }) => {
  const error = await client.run('(echo cause; seq 50000; echo last) >&2; exit 1').catch((thrown) => thrown);

  expect(error.durationMs).toBeGreaterThan(0);
  expect(error.message).toMatch(/\nstderr: cause\n1\n[^]*characters left out[^]*\n50000\nlast$/);
  expect(error.message.length).toBeLessThan(3000);
});
