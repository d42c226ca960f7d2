package batch

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

const (
	// mostSkew covers a clock that was set to the wrong time zone.
	mostSkew = 24 * time.Hour
	// listenFor spans a beat, with room for a slow disk.
	listenFor = beatEvery * 3 / 2
)

// clock returns the time by the file system, which also dates the beats.
func (f *Folder) clock() time.Time {
	path := atomicfile.TempName(f.state())
	defer func() { _ = os.Remove(path) }()
	if os.WriteFile(path, []byte{'\n'}, 0o666) == nil {
		if info, err := os.Stat(path); err == nil {
			return info.ModTime()
		}
	}
	return time.Now()
}

// lastBeat opens the file, which makes NFS renew its cached times. It is zero if there is none.
func lastBeat(dir string) time.Time {
	file, err := os.Open(filepath.Join(dir, beatName))
	if err != nil {
		return time.Time{}
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}

func isForeign(dir string) bool { return !strings.HasPrefix(filepath.Base(dir), hostPrefix()) }

// countRunning is Running for a caller that is about to delete. Some file systems
// date a file by its writer's clock, so a run that seems dead may only be behind:
// its beat is watched during wait.
func (f *Folder) countRunning(wait func()) int {
	now := f.clock()
	alive, dead := f.runs(now, "")
	beats := map[string]time.Time{}
	for _, dir := range dead {
		if !isForeign(dir) {
			continue
		}
		if beat := lastBeat(dir); now.Sub(beat) < mostSkew {
			beats[dir] = beat
		}
	}
	if len(alive) > 0 || len(beats) == 0 {
		return len(alive)
	}
	wait()
	running := 0
	for dir, beat := range beats {
		if lastBeat(dir).After(beat) {
			running++
		}
	}
	return running
}

func listen(ctx context.Context) {
	select {
	case <-ctx.Done():
	case <-time.After(listenFor):
	}
}

// A hearing is a run's latest beat, and when this process first saw it.
type hearing struct {
	beat, at time.Time
	// advanced says that an earlier beat was seen too.
	advanced bool
}

// byEar corrects a judgement by dates with what this process has seen itself: a
// foreign run lives for staleAfter from a change of its beat, whatever date that bears.
func (l *lease) byEar(alive, dead []string, now time.Time) (living, gone []string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, dir := range slices.Concat(alive, dead) {
		lives := slices.Contains(alive, dir)
		if isForeign(dir) {
			beat := lastBeat(dir)
			last, known := l.heard[dir]
			if !known || !beat.Equal(last.beat) {
				last = hearing{beat: beat, at: now, advanced: known && beat.After(last.beat)}
				l.heard[dir] = last
			}
			lives = (lives || last.advanced) && now.Sub(last.at) < staleAfter
		}
		if lives {
			living = append(living, dir)
		} else {
			gone = append(gone, dir)
		}
	}
	return living, gone
}
