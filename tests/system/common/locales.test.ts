import type { Program, ShadowRole } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';
import { describe, expect, type TestContext } from 'vitest';

const PRIVILEGED = ['chage', 'chfn', 'chsh', 'expiry', 'gpasswd', 'login', 'passwd'] as const;
// oxfmt-ignore
const OTHERS = [
  'useradd', 'usermod', 'userdel', 'newusers', 'groupadd', 'groupmod', 'groupdel', 'groupmems', 'chgpasswd',
  'chpasswd', 'su', 'lastlog', 'faillog', 'pwck', 'grpck', 'pwconv', 'pwunconv', 'grpconv', 'grpunconv', 'vipw',
] as const;
const LOCALE = { LC_ALL: 'xx_XX.utf8' };

/** A catalogue for gettext with one message: a header, two tables of a length and an offset, and the texts. */
function catalogue(original: string, translation: string): Buffer {
  const textsAt = 44;
  const header = [0x950412de, 0, 1, 28, 36, 0, 0];
  const tables = [original.length, textsAt, translation.length, textsAt + original.length + 1];
  const numbers = Buffer.from(Uint32Array.from([...header, ...tables]).buffer);
  return Buffer.concat([numbers, Buffer.from(`${original}\0${translation}\0`)]);
}

/** Makes the locale, in which glibc's complaint about an option names the language that it was found under. */
async function addLocale(client: ShadowRole, skip: TestContext['skip'], ...languages: string[]) {
  skip(!(await client.fs.exists('/usr/lib/locale/C.utf8')), 'glibc has no files for C.UTF-8');
  await client.fs.symlink('C.utf8', `/usr/lib/locale/${LOCALE.LC_ALL}`);
  for (const language of languages) {
    const folder = `/usr/share/locale/${language}/LC_MESSAGES`;
    await client.fs.mkdir(folder);
    await client.fs.write(`${folder}/libc.mo`, catalogue("%s: invalid option -- '%c'\n", `in ${language}\n`));
  }
}

async function complaintOf(client: ShadowRole, program: Program, env: Record<string, string>) {
  const { stderr } = await client[program]('-%', { env, reject: false });
  return stderr.split('\n')[0];
}

describe("glibc's messages come in the caller's language from", { tier: 2, requires: 'no-musl' }, () => {
  for (const program of [...PRIVILEGED, ...OTHERS]) {
    test(program, { requires: program }, async ({ client, skip }) => {
      await addLocale(client, skip, 'xx');

      expect(await complaintOf(client, program, LOCALE)).toBe('in xx');
    });
  }
});

describe('a language that is a path is not used by', { tier: 2, requires: 'no-musl' }, () => {
  for (const program of PRIVILEGED) {
    test(program, { requires: program }, async ({ client, skip }) => {
      await addLocale(client, skip, 'xx', 'yy', 'yy/planted');

      expect(await complaintOf(client, program, { ...LOCALE, LANGUAGE: 'yy' })).toBe('in yy');
      expect(await complaintOf(client, program, { ...LOCALE, LANGUAGE: 'yy/planted' })).toBe('in xx');
    });
  }
});
