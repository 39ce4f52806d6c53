#!/bin/sh
# Builds the release in $1 with the options of Fedora's package, and installs it under $2.
set -eu
cd "$1"
stage=$2

CONFIG_SHELL=/bin/sh ./configure --quiet CFLAGS='-O0 -w' LDFLAGS=-s LIBS=-lcrypt --prefix=/usr --sysconfdir=/etc \
  --bindir=/usr/bin --sbindir=/usr/sbin --disable-dependency-tracking --disable-shared --disable-nls \
  --disable-account-tools-setuid --disable-logind --with-audit --with-bcrypt --with-group-name-max-length=32 \
  --with-libpam --with-selinux --with-yescrypt --without-libbsd --without-nscd --without-sssd

# On Fedora these two hash passwords themselves, while passwd asks PAM.
sed -i.pam '/^#define USE_PAM /d' config.h
make -s -C src chpasswd.o newusers.o
mv config.h.pam config.h

for folder in lib libsubid src; do make -s -C "$folder" -j"$(nproc)"; done
if grep -l pam_start src/chpasswd src/newusers; then echo 'These still use PAM.' >&2 && exit 1; fi
make -s -C src install DESTDIR="$stage"

# Fedora takes these from util-linux, or has none.
for program in chfn chsh expiry faillog groups login logoutd nologin su; do rm -f "$stage"/usr/*bin/"$program"; done
mkdir -p "$stage/etc/shadow-test"
sed -n 's/^#define PACKAGE_VERSION "\(.*\)"/\1/p' config.h > "$stage/etc/shadow-test/shadow-version"
find "$stage/usr" ! -type d -printf '%f\n' | sort > "$stage/etc/shadow-test/shadow-programs"
