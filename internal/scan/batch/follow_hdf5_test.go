package batch

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/system/hdf5"
	"github.com/phaseret/phaseret/internal/system/need"
)

const liveViews = 12

// writerScript makes a scan of two flats and a dark, with or without room for all views, and then takes orders.
const writerScript = `
import sys, h5py, numpy as np
path, views, fixed = sys.argv[1], int(sys.argv[2]), sys.argv[3] == "true"
keys = np.array([2, 1, 1] + [0] * views)
frames = np.random.default_rng(1).poisson(np.where(keys == 2, 10, 5000)[:, None, None], (len(keys), 24, 24)).astype("u2")
names = "instrument/detector/data", "instrument/detector/image_key", "sample/rotation_angle"
whole, have = dict(zip(names, (frames, keys, 10.0 * np.arange(len(keys))))), 3
with h5py.File(path, "w", libver="latest") as f:
    e = f.create_group("entry")
    e.attrs["NX_class"], e["definition"] = "NXentry", "NXtomo"
    for name, a in whole.items():
        n, rest = len(a) if fixed else have, a.shape[1:]
        stored = have if rest else n
        e.create_dataset(name, (n, *rest), a.dtype, maxshape=(n if fixed else None, *rest), chunks=(1, *rest))[:stored] = a[:stored]
    e[names[2]].attrs["units"] = "degree"
for order in sys.stdin:
    for word in order.split():
        if word == "open":
            f = h5py.File(path, "r+", libver="latest")
            sets = {name: f["entry"][name] for name in names}
            f.swmr_mode = True
        elif word == "close":
            f.close()
        elif word == "overwrite":
            sets[names[0]][3:] = frames[:2:-1]
        else:
            have += int(word)
            for name, d in sets.items():
                if not fixed:
                    d.resize(have, 0)
                d[have - int(word):have] = whole[name][have - int(word):have]
                d.flush()
    print("done", flush=True)
`

// startWriter returns the options for a scan that h5py writes, and a function that has it
// carry out an order: the words open, close and overwrite, and numbers of views to add.
func startWriter(t *testing.T, fixed bool) (options.Options, func(order string)) {
	t.Helper()
	const python = "/usr/bin/python3"
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	need.Part(t, "python3-h5py", exec.Command(python, "-c", "import h5py").Run())
	o := stackOptions(t, 1, 24, 0.1)
	o.Holograms, o.Method, o.EmptyBeam = []string{filepath.Join(t.TempDir(), "scan.nx")}, holo.CTF, holo.NoEdge
	writer := exec.CommandContext(t.Context(), python, "-c", writerScript, o.Holograms[0], fmt.Sprint(liveViews), fmt.Sprint(fixed))
	writer.Env, writer.Stderr = append(os.Environ(), "HDF5_USE_FILE_LOCKING=TRUE"), os.Stderr
	orders, err := writer.StdinPipe()
	must(t, err)
	output, err := writer.StdoutPipe()
	must(t, err)
	must(t, writer.Start())
	t.Cleanup(func() { _ = writer.Wait() }) // It was killed.
	answers := bufio.NewScanner(output)
	do := func(order string) {
		if _, err := fmt.Fprintln(orders, order); err != nil || !answers.Scan() {
			t.Errorf("the writer died at %q", order)
		}
	}
	do("")
	return o, do
}

// interloper acts once, when a view has been solved and the reader still has its input open.
type interloper struct {
	unobserved
	act func()
}

func (m *interloper) Finished(Record) {
	if m.act != nil {
		m.act()
		m.act = nil
	}
}

type watch struct {
	Follower
	interloper
	now  time.Time
	said []string
}

func newWatch(t *testing.T, o options.Options) *watch {
	w := &watch{now: time.Now()}
	w.Follower = Follower{Options: o, Dir: t.TempDir(), Expected: liveViews, Idle: time.Hour, Warn: func(warnings []string) { w.said = append(w.said, warnings...) }}
	t.Cleanup(w.Close)
	return w
}

func (w *watch) expect(t *testing.T, views int, wantLast bool) {
	t.Helper()
	last := false
	for i := 0; i < 5 && !last; i++ {
		w.now = w.now.Add(restFor)
		round, err := w.Step(t.Context(), w.now, &w.interloper)
		if must(t, err); round.Failed > 0 {
			t.Fatal("a view failed")
		}
		last = round.Last
	}
	if w.covered != views || last != wantLast {
		t.Fatalf("%d views are covered, want %d; ended: %t; said %q", w.covered, views, last, w.said)
	}
}

func (w *watch) count(phrase string) int {
	return len(slices.DeleteFunc(slices.Clone(w.said), func(warning string) bool { return !strings.Contains(warning, phrase) }))
}

func TestFollowerAndWriterLeaveEachOtherAlone(t *testing.T) {
	for _, fixed := range []bool{false, true} {
		o, order := startWriter(t, fixed)
		w := newWatch(t, o)
		order("open 7 close")
		w.act = func() { order("open 2") }
		w.expect(t, 8, false)
		order("1 close")
		w.act = func() { order("open 1 close") }
		w.expect(t, 10, false)
		order("open 1 close")
		w.expect(t, liveViews, true)
		if w.count("never written")+w.count("stopped")+w.count("not stored") > 0 {
			t.Errorf("fixed size %t: said %q", fixed, w.said)
		}
		later := newWatch(t, o)
		later.expect(t, liveViews, true)
		for view := range liveViews {
			read := func(dir string) []byte {
				image, err := os.ReadFile(filepath.Join(dir, phaseDir, fmt.Sprintf("%06d.npy", view)))
				must(t, err)
				return image
			}
			if !bytes.Equal(read(w.Dir), read(later.Dir)) {
				t.Errorf("fixed size %t: view %d differs from that of the finished file", fixed, view)
			}
		}
	}
}

func TestFollowerSaysOnceThatAScanStopped(t *testing.T) {
	o, order := startWriter(t, true)
	w := newWatch(t, o)
	order("open 7")
	w.expect(t, 6, false)
	plain := attached(t, o, t.TempDir())
	plain.Close()
	open := strings.Join(plain.Warnings, "\n")
	if strings.Count(open, "still at work") != 1 || strings.Contains(open, "never written") || strings.Contains(open, "stopped early") {
		t.Errorf("a plain run beside the writer said %q", open)
	}
	order("1 close")
	w.expect(t, 7, false)
	w.now = w.now.Add(w.Idle)
	w.expect(t, 8, true)
	if w.count("never written") != 1 || w.count("stopped early") != 1 || w.count("last 4 of the 15") != 1 {
		t.Errorf("said %q", w.said)
	}
}

func TestScanRewrittenDuringARunIsRefused(t *testing.T) {
	for meddling, refused := range map[string]bool{"open close": false, "open overwrite close": true} {
		o, order := startWriter(t, false)
		order(fmt.Sprint("open ", liveViews, " close"))
		_, err := attached(t, o, t.TempDir()).Run(t.Context(), Shard{}, &interloper{act: func() { order(meddling) }})
		if (err != nil) != refused || refused && !strings.Contains(err.Error(), "have changed") {
			t.Errorf("%s: got %v", meddling, err)
		}
	}
}
