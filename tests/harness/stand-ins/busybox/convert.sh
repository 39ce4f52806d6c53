#!/bin/sh
# Turns a Debian image into the busybox stand-in. The shadow to install waits in /tmp/stage.
set -eu

# Debian's tools move off the PATH. source/Containerfile needs them to install a compiler.
displaced=/usr/lib/displaced
mkdir "$displaced"
dpkg -L apt bash bsdutils coreutils dash diffutils dpkg findutils grep gzip hostname mawk mount \
  perl-base procps sed tar util-linux | grep -E '^(/usr)?/s?bin/.' > /tmp/tools
printf '%s\n' /usr/bin/awk /usr/bin/getent /usr/bin/which >> /tmp/tools
dpkg -L passwd login 2> /dev/null | grep -E '^(/usr)?/s?bin/.' | xargs rm -f
while read -r tool; do
  case ${tool##*/} in
    # Alpine's busybox has these applets and Debian's does not.
    cksum | comm | flock | mountpoint | nice | nohup | pgrep | pkill | printenv | split | sum) ;;
    *) if [ -e "$tool" ] || [ -L "$tool" ]; then busybox mv "$tool" "$displaced"; fi ;;
  esac
done < /tmp/tools

busybox cp -a /tmp/stage/. /
busybox install -m 755 /tmp/getent.sh /usr/bin/getent
for applet in $(busybox --list); do
  case $applet in
    dpkg | dpkg-deb | rpm | rpm2cpio) ;;
    *) [ -e "/usr/bin/$applet" ] || [ -e "/usr/sbin/$applet" ] || busybox ln -sf /usr/bin/busybox "/usr/bin/$applet" ;;
  esac
done
hash -r

rm -rf /etc/gshadow /etc/gshadow- /etc/default/useradd /etc/skel /etc/debian_version \
  /etc/pam.d/* /usr/lib/pam.d/* /root/.bashrc /root/.profile /tmp/*
echo 'USERGROUPS_ENAB yes' > /etc/login.defs
printf '%s\n' /bin/sh /bin/ash > /etc/shells
: > /etc/subuid
: > /etc/subgid
sed -i 's|:/bin/bash$|:/bin/sh|' /etc/passwd
sed -i 's|^root:.*|root:*::0:::::|' /etc/shadow
printf '%s\n' 'ID=busybox-stand-in' 'NAME="busybox stand-in"' 'PRETTY_NAME="busybox stand-in"' > /usr/lib/os-release

# As on Alpine, the base stacks are in /usr/lib/pam.d, and passwd has no service, so `other` applies.
mkdir -p /usr/lib/pam.d
cd /usr/lib/pam.d
printf 'auth required %s\n' 'pam_unix.so nullok' pam_nologin.so pam_env.so > base-auth
printf 'account required %s\n' pam_unix.so pam_nologin.so > base-account
echo 'password required pam_unix.so nullok sha512 shadow' > base-password
printf 'session required %s\n' pam_env.so pam_limits.so pam_unix.so > base-session
# Debian's PAM looks for included files only in /etc/pam.d, hence the full path.
for type in auth account password session; do echo "$type include $PWD/base-$type"; done | tee login > other
{ echo 'auth sufficient pam_rootok.so' && cat other; } | tee su /etc/pam.d/chsh > /etc/pam.d/shadow-utils
for service in chfn chpasswd groupmems newusers; do ln -s shadow-utils "/etc/pam.d/$service"; done
