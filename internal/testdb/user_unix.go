//go:build unix

package testdb

import (
	"os"
	"os/exec"
	"syscall"
)

// leaveRoot has a command run as nobody, in a folder of its own, since PostgreSQL refuses to run as root.
func leaveRoot(command *exec.Cmd, folder string) error {
	const nobody = 65534
	if os.Geteuid() != 0 {
		return nil
	}
	command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	return os.Chown(folder, nobody, nobody)
}
