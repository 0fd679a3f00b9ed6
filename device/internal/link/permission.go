package link

import (
	"errors"
	"fmt"
	"runtime"
)

// permissionError says how to get access to a device node.
func permissionError(path, kind string) error {
	return permissionAdvice(runtime.GOOS, owningGroup(path), kind)
}

func permissionAdvice(system, group, kind string) error {
	switch {
	case system != "linux":
		return errors.New("permission denied: close other programs that have the port, and check your rights to it")
	case group != "" && group != "root":
		return fmt.Errorf("permission denied: join the group with sudo usermod -aG %s $USER, then log in again", group)
	}
	match := `SUBSYSTEM=="tty", SUBSYSTEMS=="usb"`
	if kind == kindUSBTMC {
		match = `KERNEL=="usbtmc[0-9]*"`
	}
	return fmt.Errorf(`permission denied: put %s, MODE="0660", GROUP="dialout" in /etc/udev/rules.d/60-rbglab.rules, `+
		`join that group and plug the device in again`, match)
}
