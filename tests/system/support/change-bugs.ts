/** A bug of docs/findings/groups.md. Without `versions`, no release is known to fix it. */
export function finding(slug: string, versions = '*') {
  return { ticket: `finding#${slug}`, versions };
}

/** `-U` of groupadd and groupmod leaves gshadow out. */
export const USERS_SKIP_GSHADOW = { ticket: 'gh#1124', versions: '<4.17.0' };

/** `-U ''` of groupadd and groupmod is taken for one user with an empty name. */
export const EMPTY_USERS_REFUSED = { ticket: 'gh#1420', versions: '>=4.17.0 <4.19.0' };

/** `--enable-lastlog` builds the lastlog program, and leaves lastlog out of all the others. */
export const LASTLOG_LEFT_OUT = finding('lastlog-left-out-of-build', '>=4.17.0');
