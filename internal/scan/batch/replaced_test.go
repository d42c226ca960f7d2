package batch

import (
	"errors"
	"os"
	"testing"

	"github.com/phaseret/phaseret/holo"
)

// A meddler acts once the run has listed its views.
type meddler struct {
	unobserved
	act func()
}

func (m meddler) Started(int, []string) { m.act() }

func TestRunDoesNotTakeANewScansViewsForItsOwn(t *testing.T) {
	o, dir := stackOptions(t, 3, 24, 0.1), t.TempDir()
	o.Method, o.EmptyBeam = holo.CTF, holo.NoEdge
	_, err := attached(t, o, dir).Run(t.Context(), Shard{}, meddler{act: func() {
		o.Weight = 9
		if err := os.RemoveAll(dir); err != nil {
			t.Skip("this system keeps a folder with open files:", err)
		}
		_, err := attached(t, o, dir).Run(t.Context(), Shard{}, unobserved{})
		must(t, err)
	}})
	if !errors.Is(err, errReplaced) {
		t.Errorf("got %v, want %v", err, errReplaced)
	}
}
