package batch

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/input/source"
)

func TestFollowedScanDoesNotDependOnTiming(t *testing.T) {
	const views = 9
	o, raw := stackOptions(t, views, 24, 0.1), t.TempDir()
	stack, err := (source.Views{}).Open(o.Holograms...)
	must(t, err)
	defer func() { _ = stack.Close() }()
	o.Holograms = []string{raw}
	o.Method = holo.CTF
	write := func(spoil func([]byte) []byte, which ...int) {
		for _, view := range which {
			frame, err := stack.Frame(view)
			must(t, err)
			var file bytes.Buffer
			must(t, data.WriteNPY(&file, frame))
			must(t, os.WriteFile(filepath.Join(raw, fmt.Sprintf("view%d.npy", view)), spoil(file.Bytes()), 0o600))
		}
	}
	now := time.Now()
	start := func(dir string) *Follower {
		f := &Follower{Options: o, Dir: dir, Expected: views, Idle: time.Hour, Warn: func([]string) {}}
		t.Cleanup(f.Close)
		return f
	}
	expect := func(f *Follower, want int, wantLast bool) {
		t.Helper()
		last := false
		for i := 0; i < 4 && !last; i++ {
			now = now.Add(restFor)
			round, err := f.Step(t.Context(), now, unobserved{})
			if must(t, err); round.Failed > 0 {
				t.Fatal("a view failed")
			}
			last = round.Last
		}
		if f.covered != want || last != wantLast {
			t.Fatalf("%d views are covered, want %d; ended: %t", f.covered, want, last)
		}
	}
	live, later, plain := t.TempDir(), t.TempDir(), t.TempDir()
	f, g := start(live), start(plain)
	expect(f, 0, false)
	write(slices.Clone, 0, 1, 2, 3, 4, 6)
	write(func(b []byte) []byte { return b[:len(b)/2] }, 5)
	expect(f, 5, false)
	expect(g, 5, false)
	g.Close()
	write(func(b []byte) []byte { clear(b[len(b)/2:]); return b }, 5)
	expect(f, 5, false)
	write(slices.Clone, 5, 8)
	expect(f, 7, false)
	f.Close()
	write(slices.Clone, 7)
	expect(start(live), views, true)
	expect(start(later), views, true)
	_, err = attached(t, o, plain).Run(t.Context(), Shard{}, unobserved{})
	must(t, err)
	for view := range views {
		read := func(dir string) []byte {
			image, err := os.ReadFile(filepath.Join(dir, phaseDir, fmt.Sprintf("%06d.npy", view)))
			must(t, err)
			return image
		}
		if want := read(later); !bytes.Equal(read(live), want) || !bytes.Equal(read(plain), want) {
			t.Errorf("view %d differs from that of an uninterrupted run", view)
		}
	}
}

func TestAnglesMayBeFilledInButNotChanged(t *testing.T) {
	now := Manifest{Angles: []float64{0, 10, 20}}
	for second, taken := range map[float64]bool{0: true, 10: true, 11: false} {
		got := Manifest{Followed: true, Angles: []float64{0, second}}.grownTo(now).Angles
		if slices.Equal(got, now.Angles) != taken {
			t.Errorf("after a second angle of %g the angles are %v", second, got)
		}
	}
}
