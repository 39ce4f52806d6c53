#!/bin/sh
# Some tests set kernel.unprivileged_userns_clone. Only Debian's and Ubuntu's kernels have it, and it belongs
# to the whole machine, which a privileged container could change. So they are told that it is on.
case $* in
  '-n kernel.unprivileged_userns_clone') echo 1 ;;
  '-q kernel.unprivileged_userns_clone='*) ;;
  *) PATH=/usr/sbin:/usr/bin:/sbin:/bin exec sysctl "$@" ;;
esac
