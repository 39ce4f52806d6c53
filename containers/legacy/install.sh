#!/bin/sh
# Installs what shadow's shell tests call, and stands in for what today's systems no longer have.
set -eu
cd "${0%/*}"

if command -v apt-get >/dev/null; then
  apt-get update
  DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends --no-upgrade \
    bash diffutils expect mount openssl perl whois
  apt-get clean
  rm -rf /var/lib/apt/lists/*
elif command -v apk >/dev/null; then
  apk add --no-cache bash coreutils diffutils expect findutils mkpasswd openssl perl runuser sed
elif command -v dnf >/dev/null; then
  dnf install --assumeyes --setopt=install_weak_deps=False diffutils expect findutils mkpasswd openssl perl-interpreter
  dnf clean all
elif command -v zypper >/dev/null; then
  zypper --non-interactive install --no-recommends diffutils expect findutils openssl perl whois
  zypper clean --all
fi
for program in expect openssl perl; do
  command -v $program >/dev/null || { echo "The shell tests need $program. Add it to the image." >&2 && exit 1; }
done

# compare_file.pl calls openssl by this path.
mkdir -p /usr/local/libexec /usr/local/sbin
mv "$(command -v openssl)" /usr/local/libexec/openssl
install -m 755 openssl.sh /usr/bin/openssl
install -m 755 sysctl.sh /usr/local/sbin/sysctl

# The tests edit root's start-up files, and pwck looks for the home of the account "man".
touch /root/.bashrc /root/.profile
mkdir -p /var/cache/man /var/mail
