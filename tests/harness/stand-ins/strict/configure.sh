#!/bin/sh
# Turns a Debian image into the strict stand-in. Its shadow, login.defs and useradd defaults wait in /tmp.
set -eu

dpkg -L passwd | grep -E '^(/usr)?/s?bin/.' | xargs rm
cp -a --remove-destination /tmp/stage/. /
rm /etc/pam.d/chfn /etc/pam.d/chpasswd /etc/pam.d/chsh /etc/pam.d/newusers

install -m 644 /tmp/login.defs /etc/login.defs
install -m 644 /tmp/useradd /etc/default/useradd
rm -rf /tmp/* /etc/debian_version
printf '%s\n' 'ID=strict-stand-in' 'NAME="strict stand-in"' 'PRETTY_NAME="strict stand-in"' > /usr/lib/os-release

# The link points the other way on Debian.
rm -rf /var/mail /var/spool/mail
install -d -m 775 -g mail /var/spool/mail
ln -s spool/mail /var/mail

ln -sf bash /usr/bin/sh
update-cracklib
usermod -p '*' root
useradd -u 1000 resident

# With mode 0000, only a setuid root helper can check a user's own password.
chown root:root /etc/shadow /etc/shadow- /etc/gshadow /etc/gshadow- /usr/sbin/unix_chkpwd
chmod 0000 /etc/shadow /etc/shadow- /etc/gshadow /etc/gshadow-
chmod 4755 /usr/sbin/unix_chkpwd
(cd /usr/bin && chmod 4755 chage gpasswd newgidmap newgrp newuidmap passwd)

# Setting the login UID takes a capability that the containers do not have.
sed -i -E 's/^(session\s+)required(\s+pam_loginuid)/\1optional\2/' /etc/pam.d/*
