#!/bin/sh
# Installs nslcd with its NSS and PAM modules, and no cache. LdapRole.enrol points them at a server.
set -eu

# Without glibc there is no NSS to extend. The topology's tests are then skipped.
getconf GNU_LIBC_VERSION >/dev/null 2>&1 || exit 0

if command -v apt-get >/dev/null; then
  apt-get update
  DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends --no-upgrade \
    nslcd libnss-ldapd libpam-ldapd
  apt-get clean
  rm -rf /var/lib/apt/lists/*
elif command -v dnf >/dev/null; then
  dnf install --assumeyes --setopt=install_weak_deps=False nss-pam-ldapd
  dnf clean all
else
  echo 'This image has neither apt-get nor dnf. Unless it brings nslcd itself, the tests are skipped.' >&2
  command -v nslcd >/dev/null || exit 0
fi

# Debian's package adds itself to the common stacks. In any other, pam_ldap gets its turn after pam_unix.
for stack in /etc/pam.d/* /usr/lib/pam.d/*; do
  if [ ! -f "$stack" ] || grep -q pam_ldap "$stack" || ! grep -q pam_unix "$stack"; then continue; fi
  awk '$1 !~ /^(auth|password)$/ || $3 != "pam_unix.so" { print; next }
    { ldap = "pam_ldap.so minimum_uid=1000 try_first_pass" }
    $2 == "sufficient" { print; print $1, "sufficient", ldap; next }
    { $2 = "[success=1 default=ignore]"; print; print $1, "requisite", ldap; print $1, "required pam_permit.so" }
  ' "$stack" >/tmp/stack
  cat /tmp/stack >"$stack"
  rm /tmp/stack
done
