# Boots the guest, which runs the checks. Its FT232 leads to an emulator out here.

simulate 20000 200
cp sim.sums root/tmp/
(cd root && find . | cpio -o -H newc --quiet) >initrd
emulate --as rigol --listen pty
qemu-system-x86_64 -accel tcg -m 1024 -nic none -display none -monitor none -serial stdio -no-reboot \
	-kernel "$cache"/kernel/boot/vmlinuz-* -initrd initrd -append 'console=ttyS0 quiet loglevel=1 panic=-1' \
	-device qemu-xhci -chardev "serial,id=scope,path=$address" \
	-device usb-serial,chardev=scope,serial=FT0001,always-plugged=on </dev/null | tee console
grep -q 'The guest had 0 failures' console
