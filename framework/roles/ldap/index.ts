export { type AttributeChange, diffLdif, type LdifChanges } from './diff.ts';
export { escapeDnValue, unescapeDnValue } from './dn.ts';
export { LdapRole } from './ldap-role.ts';
export { ldifChange, ldifEntry, type LdapAttributes, type LdapEntry, parseLdif } from './ldif.ts';
export type { LdapGroup, LdapGroupFields, LdapUser, LdapUserFields } from './posix.ts';
