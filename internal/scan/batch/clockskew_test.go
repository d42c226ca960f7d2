package batch

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

func TestLeaseIsJudgedByItsBeatsUnderSkew(t *testing.T) {
	s := attached(t, stackOptions(t, 1, 24, 0.1), t.TempDir())
	f, l := s.folder, s.lease
	s.Close()
	other := f.state(runsDir(f.ID), "elsewhere@1")
	must(t, os.Mkdir(other, 0o700))
	must(t, os.WriteFile(filepath.Join(other, beatName), []byte("\n"), 0o600))
	date := time.Now().Add(-time.Hour)
	beat := func() {
		date = date.Add(beatEvery)
		must(t, os.Chtimes(filepath.Join(other, beatName), date, date))
	}
	beat()
	if beating, silent := f.countRunning(beat), f.countRunning(func() {}); beating != 1 || silent != 0 {
		t.Errorf("an hour behind: %d running while it beats, and %d while it is silent", beating, silent)
	}
	l.others()
	beat()
	if alive, _ := l.others(); len(alive) != 1 {
		t.Error("a run that was heard to beat is taken for dead")
	}
	if alive, _ := l.byEar([]string{other}, nil, time.Now().Add(staleAfter)); len(alive) != 0 {
		t.Error("a silent run lives on by its date")
	}
}
