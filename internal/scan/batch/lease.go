package batch

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

const (
	beatName    = "alive"
	solvingName = "solving"
	beatEvery   = 10 * time.Second
	// staleAfter exceeds the minute for which NFS may cache a file's times.
	staleAfter = 2 * time.Minute
)

var errReplaced = errors.New("the scan was deleted or started afresh while this run was working")

// runsDir is named by the scan, so that it does not come back after --force.
func runsDir(id string) string { return "runs-" + id }

// A lease is a run's own folder among those of its scan. It shows that the run
// is alive, and holds its unfinished files. No result depends on judging life
// correctly: a run that was taken for dead makes its folder again.
type lease struct {
	folder *Folder
	dir    string
	stop   chan struct{}
	beats  sync.WaitGroup

	mu sync.Mutex
	// held is locked while the process lives.
	held  *os.File
	heard map[string]hearing
}

func hostPrefix() string {
	host, _ := os.Hostname()
	return url.QueryEscape(host) + "@"
}

func newLease(f *Folder) (*lease, error) {
	l := &lease{folder: f, dir: f.state(runsDir(f.ID), hostPrefix()+rand.Text()), stop: make(chan struct{}), heard: map[string]hearing{}}
	// Copying a folder may drop the empty ones in it.
	for _, name := range []string{runsDir(f.ID), recordsDir} {
		_ = os.Mkdir(f.state(name), 0o777)
	}
	if err := l.retry(l.renew); err != nil {
		return nil, fmt.Errorf("cannot write in %s: %w", f.Dir, atomicfile.Cause(err))
	}
	if err := f.checkSame(); err != nil {
		l.end()
		return nil, err
	}
	l.beats.Go(l.beat)
	return l, nil
}

// checkSame returns an error unless the folder still holds this scan.
func (f *Folder) checkSame() error {
	if now, err := Open(f.Dir); err != nil || now.ID != f.ID {
		return fmt.Errorf("%s: %w", f.Dir, errReplaced)
	}
	return nil
}

// renew makes the run's folder if it is missing.
func (l *lease) renew() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	path := filepath.Join(l.dir, beatName)
	if exists(path) {
		return nil
	}
	if err := os.Mkdir(l.dir, 0o777); errors.Is(err, fs.ErrNotExist) {
		return errReplaced
	} else if err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_ = l.held.Close()
	l.held = file
	hold(file)
	// Only now may others take a free lock for a sign of death.
	_, err = file.WriteAt([]byte{'\n'}, 0)
	return err
}

// retry repeats an action that failed because the run's folder was swept away.
func (l *lease) retry(action func() error) error {
	const attempts = 3
	err := action()
	for range attempts {
		if !errors.Is(err, fs.ErrNotExist) && !isStale(err) {
			break
		}
		if err = l.renew(); err == nil {
			err = action()
		}
	}
	return err
}

// beat writes, so that the time is the file server's and not this host's.
func (l *lease) beat() {
	ticker := time.NewTicker(beatEvery)
	defer ticker.Stop()
	for {
		select {
		case <-l.stop:
			return
		case <-ticker.C:
			// A disk that fails is reported by the writing of results.
			_ = l.renew()
			l.mu.Lock()
			_, _ = l.held.WriteAt([]byte{'\n'}, 0)
			_ = l.held.Sync()
			l.mu.Unlock()
		}
	}
}

func (l *lease) end() {
	close(l.stop)
	l.beats.Wait()
	l.sweep()
	_ = l.held.Close()
	_ = os.RemoveAll(l.dir)
}

// others sorts the folders of the other runs.
func (l *lease) others() (alive, dead []string) {
	now := time.Now()
	if info, err := os.Stat(filepath.Join(l.dir, beatName)); err == nil {
		now = info.ModTime()
	}
	alive, dead = l.folder.runs(now, l.dir)
	return l.byEar(alive, dead, time.Now())
}

// sweep deletes what killed runs have left.
func (l *lease) sweep() {
	// Listed first: whoever made one of these had a lease by then, or was creating the scan and has lost.
	temporaries := slices.Concat(temporariesIn(l.folder.Dir), temporariesIn(l.folder.state()))
	alive, leftovers := l.others()
	if len(alive) == 0 {
		leftovers = append(leftovers, temporaries...)
	}
	for _, path := range leftovers {
		_ = os.RemoveAll(path) // The next run tries again.
	}
}

func temporariesIn(dir string) (paths []string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if temporary, _ := filepath.Match(atomicfile.Pattern, entry.Name()); temporary {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	return paths
}

// Running counts the runs at work in the folder. One that was killed on another
// host counts for two minutes more.
func (f *Folder) Running() int {
	alive, _ := f.runs(f.clock(), "")
	return len(alive)
}

// solve shows that the run is solving views, until done is called. Without the
// sign, other runs only gather more often.
func (l *lease) solve() (done func()) {
	path := filepath.Join(l.dir, solvingName)
	_ = os.WriteFile(path, nil, 0o666)
	return func() { _ = os.Remove(path) }
}

// Solving reports a run that is still adding views, and will gather them afterwards.
func (f *Folder) Solving() bool {
	alive, _ := f.runs(f.clock(), "")
	return slices.ContainsFunc(alive, func(dir string) bool { return exists(filepath.Join(dir, solvingName)) })
}

func (f *Folder) runs(now time.Time, except string) (alive, dead []string) {
	entries, _ := os.ReadDir(f.state(runsDir(f.ID)))
	for _, entry := range entries {
		switch dir := f.state(runsDir(f.ID), entry.Name()); {
		case dir == except:
		case isAlive(dir, now):
			alive = append(alive, dir)
		default:
			dead = append(dead, dir)
		}
	}
	return alive, dead
}

// isAlive trusts locks only within a host, as many clusters do not share them.
// A run that has not yet written its first beat has nothing to lose.
func isAlive(dir string, now time.Time) bool {
	path := filepath.Join(dir, beatName)
	info, err := os.Stat(path)
	if err != nil || info.Size() == 0 {
		return false
	}
	if !isForeign(dir) {
		if held, known := isHeld(path); known {
			return held
		}
	}
	return now.Sub(info.ModTime()) < staleAfter
}
