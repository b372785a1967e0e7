//go:build !unix

package testdb

import "os/exec"

func leaveRoot(*exec.Cmd, string) error { return nil }
