#!/bin/sh
# Turns a Debian image into the vendor-etc stand-in. Its shadow and login.defs wait in /tmp.
set -eu

dpkg -L passwd | grep -E '^(/usr)?/s?bin/.' | xargs rm
cp -a --remove-destination /tmp/stage/. /
(cd /usr/bin && chmod 4755 chage chfn chsh expiry gpasswd newgidmap newgrp newuidmap passwd)

# What the vendor ships is under /usr, and /etc holds only what the administrator changed.
mkdir -p /usr/etc /usr/lib/pam.d /etc/login.defs.d
install -m 644 /tmp/login.defs /usr/etc
mv /etc/skel /usr/etc
mkdir /etc/skel
for service in chfn chpasswd chsh newusers passwd; do mv "/etc/pam.d/$service" /usr/lib/pam.d; done
rm -rf /tmp/* /etc/debian_version /etc/default/useradd /etc/gshadow /etc/gshadow- /etc/login.defs
# Every new user shows whether this one is heeded.
printf '%s\n' 'UID_MIN 1100' 'GID_MIN 1100' > /etc/login.defs.d/70-local.defs

printf '%s\n' 'ID=vendor-etc-stand-in' 'NAME="vendor-etc stand-in"' 'PRETTY_NAME="vendor-etc stand-in"' \
  > /usr/lib/os-release
ln -sf bash /usr/bin/sh
usermod -p '*' root
# Setting the login UID takes a capability that the containers do not have.
sed -i -E 's/^(session\s+)required(\s+pam_loginuid)/\1optional\2/' /etc/pam.d/*
