import { UsageError } from '../../common/errors.ts';
import { CommandError } from '../../transport/command-error.ts';
import { type ProgramWrapper, wrapProgram } from '../program-wrapper.ts';
import { Role, type Software } from '../role.ts';
import { diffLdif, type LdifChanges } from './diff.ts';
import { escapeDnValue } from './dn.ts';
import { enrol } from './enrol.ts';
import { ldifChange, ldifEntry, type LdapAttributes, type LdapEntry, parseLdif } from './ldif.ts';
import { cleanLdif } from './ldif-text.ts';
import { freeId, groupAttributes, toGroup, toUser, userAttributes } from './posix.ts';
import type { LdapGroup, LdapGroupFields, LdapUser, LdapUserFields } from './posix.ts';

const NO_SUCH_OBJECT = 32;
const INVALID_CREDENTIALS = 49;
const SEARCH = ['-Q', '-LLL', '-o', 'ldif-wrap=no'];
const SLAPD = 'slapd -d none -f /etc/ldap/slapd.conf -u openldap -g openldap -h'.split(' ');

/** An OpenLDAP server from the image `ldap`. Its tools act as the directory's administrator. */
export class LdapRole extends Role {
  /** The directory's root. */
  readonly baseDn: string = 'dc=example,dc=test';
  /** The port that it listens on. */
  readonly port: number = 389;
  /** Where the other hosts reach it. */
  readonly uri: string = `ldap://${this.host.name}`;

  /** Runs `ldapadd`. */
  readonly ldapadd: ProgramWrapper = wrapProgram(this.host, 'ldapadd');
  /** Runs `ldapmodify`. */
  readonly ldapmodify: ProgramWrapper = wrapProgram(this.host, 'ldapmodify');
  /** Runs `ldapmodrdn`. */
  readonly ldapmodrdn: ProgramWrapper = wrapProgram(this.host, 'ldapmodrdn');
  /** Runs `ldapdelete`. */
  readonly ldapdelete: ProgramWrapper = wrapProgram(this.host, 'ldapdelete');
  /** Runs `ldappasswd`. */
  readonly ldappasswd: ProgramWrapper = wrapProgram(this.host, 'ldappasswd');
  /** Runs `ldapsearch`. */
  readonly ldapsearch: ProgramWrapper = wrapProgram(this.host, 'ldapsearch');
  /** Runs `ldapexop`. */
  readonly ldapexop: ProgramWrapper = wrapProgram(this.host, 'ldapexop');

  #adding: Promise<unknown> = Promise.resolve();

  /** The DN of a user, whether or not it exists. */
  userDn(name: string): string {
    return `${rdn('uid', name)},ou=users,${this.baseDn}`;
  }

  /** The DN of a group, whether or not it exists. */
  groupDn(name: string): string {
    return `${rdn('cn', name)},ou=groups,${this.baseDn}`;
  }

  /** An entry with all its attributes, or `null` when there is none. */
  async entry(dn: string): Promise<LdapEntry | null> {
    const result = await this.ldapsearch(...SEARCH, '-s', 'base', '-b', dn, { reject: false });
    if (result.exitCode === NO_SUCH_OBJECT) return null;
    if (result.exitCode !== 0) throw new CommandError(result);
    return parseLdif(result.stdout)[0] ?? null;
  }

  /** A user, or `null` when there is none. */
  async user(name: string): Promise<LdapUser | null> {
    const entry = await this.entry(this.userDn(name));
    return entry && toUser(entry);
  }

  /** A group, or `null` when there is none. */
  async group(name: string): Promise<LdapGroup | null> {
    const entry = await this.entry(this.groupDn(name));
    return entry && toGroup(entry);
  }

  /** Adds a user. By default it has a free UID, the same number as GID, /home/NAME, /bin/sh and no password. */
  async addUser(name: string, fields: LdapUserFields = {}): Promise<LdapUser> {
    const objectClass = ['account', 'posixAccount', 'shadowAccount'];
    const given = userAttributes(fields);
    const entry = await this.#add(this.userDn(name), fields.uid, (id) => ({
      objectClass,
      uid: name,
      cn: name,
      ...userAttributes({ uid: id, gid: id, home: `/home/${name}`, shell: '/bin/sh' }),
      ...given,
    }));
    return toUser(entry);
  }

  /** Adds a group, by default with a free GID and no members. */
  async addGroup(name: string, fields: LdapGroupFields = {}): Promise<LdapGroup> {
    const given = { objectClass: 'posixGroup', cn: name, ...groupAttributes(fields) };
    return toGroup(await this.#add(this.groupDn(name), fields.gid, (id) => ({ gidNumber: id, ...given })));
  }

  /** Replaces the given fields of a user. */
  async modifyUser(name: string, fields: LdapUserFields): Promise<void> {
    await this.ldapmodify('-Q', { input: ldifChange(this.userDn(name), 'replace', userAttributes(fields)) });
  }

  /** Replaces the given fields of a group. */
  async modifyGroup(name: string, fields: LdapGroupFields): Promise<void> {
    const input = ldifChange(this.groupDn(name), 'replace', groupAttributes(fields));
    await this.ldapmodify('-Q', { input });
  }

  /** Renames a user. Groups list their members by name, and keep the old one. */
  async renameUser(name: string, newName: string): Promise<void> {
    await this.ldapmodrdn('-Q', '-r', this.userDn(name), rdn('uid', newName));
  }

  /** Renames a group. */
  async renameGroup(name: string, newName: string): Promise<void> {
    await this.ldapmodrdn('-Q', '-r', this.groupDn(name), rdn('cn', newName));
  }

  /** Deletes a user. Groups that list the name keep it. */
  async deleteUser(name: string): Promise<void> {
    await this.ldapdelete('-Q', this.userDn(name));
  }

  /** Deletes a group. */
  async deleteGroup(name: string): Promise<void> {
    await this.ldapdelete('-Q', this.groupDn(name));
  }

  /** Changes a user's password with the extended operation, so that the server hashes it. */
  async setPassword(name: string, password: string): Promise<void> {
    if (password === '')
      throw new UsageError(
        'LDAP has no empty passwords. Remove one with modifyUser(name, { password: null }).',
      );
    await this.ldappasswd('-Q', '-s', password, this.userDn(name));
  }

  /** Whether the server accepts a user's password. It throws when the server cannot say. */
  async canBind(name: string, password: string): Promise<boolean> {
    // An empty password asks for an anonymous bind, which proves nothing.
    if (password === '') return false;
    const result = await this.ldapexop('-x', '-D', this.userDn(name), '-w', password, 'whoami', {
      reject: false,
    });
    if (result.exitCode !== 0 && result.exitCode !== INVALID_CREDENTIALS) throw new CommandError(result);
    return result.exitCode === 0;
  }

  /** Adds the entries of some LDIF and applies its change records, up to the first that fails. */
  async importLdif(ldif: string | Uint8Array): Promise<void> {
    await this.ldapadd('-Q', { input: cleanLdif(ldif) });
  }

  /** The directory, or the tree at `base`, as LDIF without operational attributes. Parents come first. */
  async exportLdif(base: string = this.baseDn): Promise<string> {
    return (await this.ldapsearch(...SEARCH, '-b', base)).stdout;
  }

  /** Runs `action`, and gives what it changed in the directory. */
  async changes(action: () => unknown): Promise<LdifChanges> {
    if (typeof action !== 'function')
      throw new UsageError("Pass the action as a function, as in changes(() => ldap.addUser('ann')).");
    const before = await this.exportLdif();
    await action();
    return diffLdif(before, await this.exportLdif());
  }

  /** Makes a host with the layer `ldap-client` use this directory for NSS and PAM. For a topology's `setup`. */
  enrol(client: Role): Promise<void> {
    return enrol(client, this);
  }

  /** Starts the service `slapd`. */
  override async setupHost(): Promise<void> {
    const command = [...SLAPD, 'ldap:/// ldapi:///'];
    await this.services.define('slapd', { command, ready: 'ldapwhoami -Q' });
    await this.services.start('slapd');
  }

  /** Offers the directory as an artifact. */
  override async setup(): Promise<void> {
    this.host.addArtifact('directory.ldif', async () => {
      // slapcat reads the files, so it works while the server is down.
      return (await this.host.query('exec slapcat -f /etc/ldap/slapd.conf -o ldif-wrap=no')).stdout;
    });
  }

  /** The version of slapd. */
  override async software(): Promise<Software | null> {
    const { stderr } = await this.host.query('exec slapd -VV');
    const [, packageVersion, version] = /slapd (([\d.]+)\S*)/.exec(stderr) ?? [];
    return version && packageVersion ? { name: 'OpenLDAP', version, packageVersion } : null;
  }

  // One at a time, or two of them would find the same ID free.
  #add(dn: string, id: number | undefined, attributes: (id: number) => LdapAttributes): Promise<LdapEntry> {
    const add = async (): Promise<LdapEntry> => {
      const input = ldifEntry(dn, attributes(id ?? freeId(parseLdif(await this.exportLdif()))));
      await this.ldapadd('-Q', { input });
      return parseLdif(input)[0] as LdapEntry;
    };
    const added = this.#adding.then(add, add);
    this.#adding = added;
    return added;
  }
}

function rdn(attribute: string, name: string): string {
  if (typeof name !== 'string' || name === '')
    throw new UsageError(`An LDAP user or group needs a name, not ${JSON.stringify(name)}.`);
  return `${attribute}=${escapeDnValue(name)}`;
}
