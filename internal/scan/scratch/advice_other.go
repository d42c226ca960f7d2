//go:build !linux

package scratch

import "os"

func allocate(*os.File, int) bool { return false }

func uncache(string) {}
