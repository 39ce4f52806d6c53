#!/bin/sh
# Prints "version V", a "program PATH" for each file that shadow installed, a "keeps FILE" for each
# optional account file, and an "econf FOLDER" for each place where libeconf looks for login.defs.
# The package databases are read directly, as their tools are slow to start.
for file in gshadow subuid subgid; do
  [ ! -f "/etc/$file" ] || echo "keeps $file"
done

# useradd would not do, since it names /usr/etc/skel in every build.
program=$(command -v groupadd)
if grep -qs econf_read "$program"; then
  ! grep -q /usr/etc "$program" || echo 'econf /usr/etc'
  echo 'econf /etc'
fi

overrides=/etc/shadow-test
if [ -f $overrides/shadow-version ]; then
  read -r version <$overrides/shadow-version
  echo "stated-version $version"
fi
if [ -f $overrides/shadow-programs ]; then
  while read -r name || [ -n "$name" ]; do echo "stated-program $name"; done <$overrides/shadow-programs
fi

if [ -s /var/lib/dpkg/status ]; then
  exec awk -v RS= '/\nSource: shadow[ \n]/ && /\nStatus: [a-z]+ ok installed/ {
    # A library of an older release may have stayed behind.
    if ($2 == "passwd") for (i = 1; i < NF; i++) if ($i == "Version:") print "version", $(i + 1)
    lists[++count] = "/var/lib/dpkg/info/" $2 ".list"
  }
  END {
    RS = "\n"
    for (i = 1; i <= count; i++) while ((getline path <lists[i]) > 0) if (path ~ /bin\//) print "program", path
  }' /var/lib/dpkg/status
elif [ -s /lib/apk/db/installed ]; then
  exec awk '{ value = substr($0, 3) }
    /^P:/ { ours = 0 }
    /^V:/ { version = value }
    /^o:shadow$/ { ours = 1; print "version", version }
    /^F:/ { folder = value }
    /^R:/ && ours && folder ~ /bin$/ { print "program", "/" folder "/" value }' /lib/apk/db/installed
elif command -v rpm >/dev/null; then
  # The status counts the names that are not installed.
  rpm -q --qf 'version %{VERSION}-%{RELEASE}\n[program %{FILENAMES}\n]' shadow-utils shadow-utils-subid \
    shadow shadow-pw-mgmt
fi
exit 0
