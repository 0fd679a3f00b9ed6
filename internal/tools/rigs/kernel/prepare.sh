# Makes the guest's files. Debian's kernel is unpacked into the cache, not installed.
kernel=$cache/kernel
if [ ! -d "$kernel" ]; then
	mkdir unpacked
	apt-get download -qq -o APT::Sandbox::User="$(id -un)" \
		busybox-static "$(apt-cache depends linux-image-amd64 | awk '/Depends: linux-image/ {print $2}')"
	dpkg-deb -x busybox-static*.deb unpacked
	dpkg-deb --fsys-tarfile linux-image*.deb |
		tar -x -C unpacked --wildcards '*/vmlinuz-*' '*/kernel/drivers/usb/*' '*/kernel/fs/configfs/*'
	mv unpacked "$kernel"
fi

mkdir -p root/{bin,dev,proc,sys,tmp,etc,modules}
cp "$(find "$kernel" -type f -name busybox -path '*/bin/*')" "$(command -v rbglab)" root/bin/
go -C "$here/usbtmcd" build -o "$PWD/root/bin/usbtmcd" .
# They are loaded in the order of their numbers.
number=10
for module in usb-common usbcore usbtmc cdc-acm usbip-core vhci-hcd configfs udc-core libcomposite u_serial \
	usb_f_acm dummy_hcd usbserial ftdi_sio xhci-hcd xhci-pci; do
	cp "$(find "$kernel" -name "$module.ko*")" "root/modules/$((number++))-$module.ko"
done
cp "$rigs/checks.sh" "$here"/{init,usbtmc.sh,acm.sh,ftdi.sh} root/
