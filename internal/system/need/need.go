// Package need lets a test depend on a part of the system, such as a program or
// a shared library. Where the part is absent the test is skipped with the
// reason, unless PHASERET_REQUIRE_SYSTEM=1, as in CI, which makes it fail.
package need

import (
	"os"
	"os/exec"
	"testing"
)

const requireVariable = "PHASERET_REQUIRE_SYSTEM"

// Program ends the test unless the program is on the PATH.
func Program(tb testing.TB, name, debianPackage string) {
	tb.Helper()
	_, err := exec.LookPath(name)
	Part(tb, debianPackage, err)
}

// Part ends the test if err, from an attempt to find or load a part, is not nil.
func Part(tb testing.TB, debianPackage string, err error) {
	tb.Helper()
	switch {
	case err == nil:
	case os.Getenv(requireVariable) == "1":
		tb.Fatalf("needs %s, and %s=1 forbids skipping: %v", debianPackage, requireVariable, err)
	default:
		tb.Skipf("needs %s: %v", debianPackage, err)
	}
}
