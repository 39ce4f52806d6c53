import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

test('id and getent keep names with brackets, commas and spaces whole', async ({ client: { fs, tools } }) => {
  const names = [
    'ops (eu),2nd',
    'a),7000(b',
    'domain users',
    'x,1',
    ')',
    '(',
    'a) gid=0(root',
    'b context=c',
    'ü\udcff',
  ];
  for (const [index, name] of names.entries()) {
    const id = 7000 + index;
    await fs.append(
      '/etc/passwd',
      `${name}:x:${id}:${id}::/:/bin/sh\nplain${id}:x:${id + 100}:9999::/:/bin/sh\n`,
    );
    await fs.append('/etc/group', `${name}:x:${id}:plain${id}\n`);
    const own = { gid: id, name };

    expect(await tools.id(name)).toEqual({ uid: id, user: name, gid: id, group: name, groups: [own] });
    expect(await tools.id(`plain${id}`)).toMatchObject({
      group: null,
      groups: [{ gid: 9999, name: null }, own],
    });
    expect(await tools.getent.passwd(name)).toMatchObject({ name, uid: id });
    expect(await tools.getent.group(name)).toMatchObject({ ...own, members: [`plain${id}`] });
  }
});
