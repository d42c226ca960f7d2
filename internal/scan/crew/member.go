// Package crew lets processes that come and go work together through a shared folder, with no locks and no common clock.
//
// Each member renames a file of its own at a steady beat, and watches those of the others. Those that are alive
// form a round, a numbered folder with their names and their messages. A member that misses another calls the
// next round. If that other was only slow, it finds its round over, and waits to be taken into a later one.
package crew

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

const (
	// A member is lost after patience beats without a sign of it, and the first round waits gathering beats for all.
	// Both count a member's own beats, so that one that was suspended does not miss all the others.
	usualBeat, patience, gathering = 250 * time.Millisecond, 60, 20
	beatPrefix, roundPrefix        = "member.", "round."
	rosterName, left               = "roster", "left"
)

var (
	// ErrRegroup is the error of a round that is over. The work goes on after another Muster.
	ErrRegroup = errors.New("the crew has changed")
	// ErrDone is that of Muster if another member has finished the work.
	ErrDone = errors.New("the work is done")
)

// A name is a member's kind, a dash, and random letters.
type name string

func (n name) kind() string {
	kind, _, _ := strings.Cut(string(n), "-")
	return kind
}

// A sighting is the last sign of a member, and the beats since that changed.
type sighting struct {
	sign  string
	since int
	// moved reports that it has changed at all, and so is no relic of an earlier run.
	moved bool
}

func (s sighting) lost() bool { return s.sign == left || s.since >= patience }

// A Member is this process among the others.
type Member struct {
	dir  string
	name name
	beat time.Duration
	// last is the latest round that it took part in.
	last    *Round
	stop    func()
	beating sync.WaitGroup

	mu            sync.Mutex
	seen          map[name]sighting
	beats, latest int
}

// Join makes the folder if need be. Only members of one kind, which is letters and digits, share a round. The caller must Leave.
func Join(dir, kind string) (*Member, error) { return join(dir, kind, usualBeat) }

func join(dir, kind string, beat time.Duration) (*Member, error) {
	m := &Member{dir: dir, name: name(kind + "-" + rand.Text()), beat: beat, seen: map[name]sighting{}}
	if err := cmp.Or(os.MkdirAll(dir, 0o777), os.WriteFile(m.beatPath("0"), nil, 0o666)); err != nil {
		return nil, m.fault(err)
	}
	ctx, stop := context.WithCancel(context.Background())
	m.stop = stop
	m.beating.Go(func() {
		for sign := 0; sleep(ctx, beat) == nil; m.watch() {
			if os.Rename(m.beatPath(strconv.Itoa(sign)), m.beatPath(strconv.Itoa(sign+1))) == nil {
				sign++
			}
		}
	})
	return m, nil
}

func (m *Member) beatPath(sign string) string {
	return filepath.Join(m.dir, beatPrefix+string(m.name)+"."+sign)
}

func (m *Member) roundDir(number int) string {
	return filepath.Join(m.dir, roundPrefix+strconv.Itoa(number))
}

func (m *Member) fault(err error) error {
	return fmt.Errorf("the tasks' folder %s: %w. All nodes must be able to write there; make room or choose another --scratch", m.dir, atomicfile.Cause(err))
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err()
}

// list reads a folder's names. Unlike asking for one of them, that makes a network file system look again.
func list(dir string) ([]string, error) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	defer func() { _ = folder.Close() }()
	return folder.Readdirnames(0)
}

func latestRound(files []string) (latest int) {
	for _, file := range files {
		if text, isRound := strings.CutPrefix(file, roundPrefix); isRound {
			number, _ := strconv.Atoi(text)
			latest = max(latest, number)
		}
	}
	return latest
}

func (m *Member) watch() {
	files, _ := list(m.dir) // If that fails, all grow older.
	m.mu.Lock()
	defer m.mu.Unlock()
	for other, s := range m.seen {
		s.since++
		m.seen[other] = s
	}
	for _, file := range files {
		if rest, isBeat := strings.CutPrefix(file, beatPrefix); isBeat {
			other, sign, _ := strings.Cut(rest, ".")
			if s := m.seen[name(other)]; s.sign != sign && s.sign != left {
				m.seen[name(other)] = sighting{sign: sign, moved: s.sign != ""}
			}
		}
	}
	m.beats, m.latest = m.beats+1, max(m.latest, latestRound(files))
}

// lost gives one that it has never seen as long as any other.
func (m *Member) lost(other name) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	s := m.seen[other]
	m.seen[other] = s
	return s.lost()
}

// fellows lists this member and the others of its kind that are alive. It also returns the beats so far.
func (m *Member) fellows() (names []name, beats int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	names = []name{m.name}
	for other, s := range m.seen {
		if other != m.name && other.kind() == m.name.kind() && s.moved && !s.lost() {
			names = append(names, other)
		}
	}
	slices.Sort(names)
	return names, m.beats
}

// call starts a round of all who are alive, unless another has just done so.
func (m *Member) call(number int) error {
	names, _ := m.fellows()
	err := atomicfile.Publish(m.dir, m.roundDir(number), func(temp string) error {
		var text strings.Builder
		for _, n := range names {
			text.WriteString(string(n) + "\n")
		}
		return cmp.Or(os.Mkdir(temp, 0o777), os.WriteFile(filepath.Join(temp, rosterName), []byte(text.String()), 0o666))
	})
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	for earlier := 1; earlier < number && err == nil; earlier++ {
		_ = os.RemoveAll(m.roundDir(earlier)) // Its messages may be large.
	}
	return err
}

// roster returns the number of the latest round, or 0, and its members.
func (m *Member) roster() (number int, names []name, err error) {
	files, err := list(m.dir)
	if number = latestRound(files); number == 0 {
		return 0, nil, err
	}
	// One that cannot be read has just been replaced, or was lost with its node.
	text, _ := os.ReadFile(filepath.Join(m.roundDir(number), rosterName))
	for n := range strings.FieldsSeq(string(text)) {
		names = append(names, name(n))
	}
	return number, names, nil
}

// Muster waits for a new round that this member is in. The first waits a little for so many members.
// done is asked before any is called, and if the folder is gone.
func (m *Member) Muster(ctx context.Context, expected int, done func() bool) (*Round, error) {
	for {
		number, names, err := m.roster()
		wasIn := m.last != nil && m.last.number >= number
		if place := slices.Index(names, m.name); place >= 0 && !wasIn {
			m.last = &Round{member: m, wait: func(d time.Duration) error { return sleep(ctx, d) }, number: number, names: names, place: place}
			return m.last, nil
		}
		fellows, beats := m.fellows()
		vacant := len(names) == 0 && (len(fellows) >= expected || beats >= gathering)
		if err != nil || vacant || len(names) > 0 && m.lost(names[0]) || wasIn && m.last.over {
			if done() {
				return nil, ErrDone
			}
			if err == nil {
				err = m.call(number + 1)
			}
			if err != nil {
				return nil, m.fault(err)
			}
		} else if err := sleep(ctx, m.beat); err != nil {
			return nil, err
		}
	}
}

// Leave spares the others the wait for this member. If the work is done, the folder goes too.
func (m *Member) Leave(done bool) {
	m.stop()
	m.beating.Wait()
	if done {
		_ = os.RemoveAll(m.dir) // If another still beats, that one will succeed.
	} else {
		_ = os.WriteFile(m.beatPath(left), nil, 0o666)
	}
}
