package need

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

// recorder notes how a test would have ended.
type recorder struct {
	testing.TB
	outcome string
}

func (r *recorder) Skipf(format string, args ...any) {
	r.outcome = "skip: " + fmt.Sprintf(format, args...)
}

func (r *recorder) Fatalf(format string, args ...any) {
	r.outcome = "fail: " + fmt.Sprintf(format, args...)
}

func TestAbsenceSkipsUnlessRequired(t *testing.T) {
	present, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	for required, want := range map[string]string{"": "skip: needs tools", "0": "skip: needs tools", "1": "fail: needs tools"} {
		t.Setenv(requireVariable, required)
		r := &recorder{TB: t}
		if Program(r, present, "tools"); r.outcome != "" {
			t.Errorf("%q, present: got %q", required, r.outcome)
		}
		if Program(r, "absent-program", "tools"); !strings.HasPrefix(r.outcome, want) || !strings.Contains(r.outcome, "absent-program") {
			t.Errorf("%q, absent: got %q, want %q", required, r.outcome, want)
		}
	}
}
