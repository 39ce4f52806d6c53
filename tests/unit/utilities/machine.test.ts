import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseAuditRecord } from '../../../framework/utilities/machine/audit-records.ts';
import { richRules } from '../../../framework/utilities/machine/firewalld.ts';
import { parseJournalEntry } from '../../../framework/utilities/machine/journald.ts';
import { parseContext, toDenial } from '../../../framework/utilities/machine/selinux.ts';
import { netemArguments } from '../../../framework/utilities/machine/traffic-control.ts';

const SEED = { seed: 14, numRuns: 200 };
const HEADER = 'msg=audit(1798094000.123:57):';

test("audit: a program's record, with spaces in a value and auditd's interpretations", () => {
  const text = `type=ADD_USER ${HEADER} pid=9 uid=0 msg='op=adding user id=1000 uid=5 exe="/usr/sbin/useradd" addr=? res=success'`;

  expect(parseAuditRecord(`${text}\x1dUID="root"`)).toEqual({
    type: 'ADD_USER',
    serial: 57,
    fields: {
      pid: '9',
      uid: '0',
      op: 'adding user',
      id: '1000',
      exe: '/usr/sbin/useradd',
      addr: '?',
      res: 'success',
    },
    text,
  });
  expect(parseAuditRecord('')).toBeNull();
});

test('audit: any name survives the hexadecimal form, and digits in quotes stay digits', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (name) => {
      const hex = Buffer.from(name).toString('hex').toUpperCase();
      const record = parseAuditRecord(`type=X ${HEADER} msg='acct=${hex} grp="4142" id=4142'`);
      expect(record?.fields).toEqual({ acct: name, grp: '4142', id: '4142' });
    }),
    SEED,
  );
});

test('selinux: a denial is read, and a granted access is none', () => {
  const line = `type=AVC ${HEADER} avc:  denied  { read open } for  pid=7 comm="cat" scontext=u:r:a_t:s0-s0:c0.c9 tcontext=u:object_r:b_t:s0 tclass=file permissive=1`;

  expect(toDenial(parseAuditRecord(line)!)).toEqual({
    permissions: ['read', 'open'],
    program: 'cat',
    source: { user: 'u', role: 'r', type: 'a_t', range: 's0-s0:c0.c9' },
    target: { user: 'u', role: 'object_r', type: 'b_t', range: 's0' },
    class: 'file',
    permissive: true,
    text: line,
  });
  expect(toDenial(parseAuditRecord(line.replace('denied', 'granted'))!)).toBeNull();
  expect([parseContext('u:r:t')?.range, parseContext('<<none>>')]).toEqual([null, null]);
});

test('journal: a message may come as bytes, and a field may repeat', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (message) => {
      const line = JSON.stringify({ MESSAGE: [...Buffer.from(message)], _COMM: ['a', 'b'], _PID: '4' });
      expect(parseJournalEntry(line)).toMatchObject({
        message,
        program: 'b',
        pid: 4,
        unit: null,
        priority: null,
      });
    }),
    SEED,
  );
});

test('tc: only numbers in range reach netem', () => {
  expect(netemArguments({ delay: 1e-9, loss: 100 })).toEqual(['delay', '0.000ms', 'loss', '100.000%']);
  expect(() => netemArguments({})).toThrow('needs a delay, a loss or both');
  expect(() => netemArguments({ loss: 101 })).toThrow('loss from 0 to 100, not 101');
  expect(() => netemArguments({ delay: '5ms' as never })).toThrow("not '5ms'");
  expect(() => netemArguments({ dealy: 5 } as never)).toThrow('has no field "dealy"');
});

test('firewalld: a port covers both protocols, and an address picks its family', () => {
  expect(richRules('inbound', 'drop', { port: 53 }, [])).toEqual([
    '<rule><port port="53" protocol="tcp"/><drop/></rule>',
    '<rule><port port="53" protocol="udp"/><drop/></rule>',
  ]);
  expect(richRules('outbound', 'reject', { host: 'x' }, ['fd00::1'])).toEqual([
    '<rule family="ipv6"><destination address="fd00::1"/><reject/></rule>',
  ]);
});
