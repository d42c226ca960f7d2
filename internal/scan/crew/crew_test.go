package crew

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

const testBeat = 10 * time.Millisecond

func joined(t *testing.T, dir, kind string) *Member {
	t.Helper()
	m, err := join(dir, kind, testBeat)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { m.Leave(false) })
	return m
}

// greet makes an exchange of each kind, and checks who has said what.
func greet(r *Round) error {
	me, members := r.Place()
	heard := 0
	expect := func(to int) func(int, io.Reader) error {
		return func(from int, message io.Reader) error {
			text, err := io.ReadAll(message)
			if heard++; err == nil && string(text) != fmt.Sprint(from, to) {
				err = fmt.Errorf("%d got %q from %d", me, text, from)
			}
			return err
		}
	}
	send := func(to int, w io.Writer) error { _, err := fmt.Fprint(w, me, to); return err }
	err := r.Trade(send, expect(me))
	if err == nil {
		err = r.Share(func(w io.Writer) error { return send(-1, w) }, expect(-1))
	}
	if err == nil && heard != 2*(members-1) {
		err = fmt.Errorf("%d messages in a round of %d", heard, members)
	}
	return err
}

// settle has the members work until all are in one round, and returns their places in it.
func settle(t *testing.T, members ...*Member) []*Round {
	t.Helper()
	rounds := make([]*Round, len(members))
	var group sync.WaitGroup
	for i, m := range members {
		group.Go(func() {
			var err error
			for r := m.last; rounds[i] == nil && (err == nil || errors.Is(err, ErrRegroup)); {
				if r == nil || err != nil {
					r, err = m.Muster(t.Context(), len(members), func() bool { return false })
				} else if err = greet(r); err == nil && len(r.names) == len(members) {
					rounds[i] = r
				} else if err == nil && r.place == 0 {
					err = r.Checkpointed()
				}
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	if group.Wait(); t.Failed() {
		t.FailNow()
	}
	return rounds
}

func TestTheWorkGoesOnAsMembersComeAndGo(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "tasks")
	a, b, c := joined(t, dir, "x"), joined(t, dir, "x"), joined(t, dir, "x")
	joined(t, dir, "other")
	settle(t, a, b, c)
	a.stop() // As if it were killed.
	settle(t, b, c)
	d := joined(t, dir, "x")
	settle(t, b, c, d)
	b.Leave(false)
	last := settle(t, c, d)[0]
	if rounds, _ := filepath.Glob(filepath.Join(dir, roundPrefix+"*", "*")); len(rounds) > 3 {
		t.Errorf("more than the roster and the last messages of round %d are kept: %q", last.number, rounds)
	}
	if err := greet(a.last); !errors.Is(err, ErrRegroup) {
		t.Errorf("one that was taken for lost gets %v from its old round", err)
	}
}

func TestHelpersWaitForTheResultAndLeaveNothing(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "tasks")
	rounds := settle(t, joined(t, dir, "x"), joined(t, dir, "x"))
	leader, helper := rounds[rounds[0].place].member, rounds[1-rounds[0].place].member
	var done atomic.Bool
	time.AfterFunc(5*testBeat, func() {
		done.Store(true)
		leader.Leave(true)
	})
	if _, err := helper.Muster(t.Context(), 2, done.Load); !errors.Is(err, ErrDone) {
		t.Errorf("got %v, want ErrDone", err)
	}
	leader.beating.Wait()
	if helper.Leave(true); !errors.Is(os.Remove(dir), os.ErrNotExist) {
		t.Error("the folder outlives the work")
	}
}

func TestAMessageThatIsNotReadAsSentIsAnError(t *testing.T) {
	dir := t.TempDir()
	rounds := settle(t, joined(t, dir, "x"), joined(t, dir, "x"))
	var group sync.WaitGroup
	for _, r := range rounds {
		group.Go(func() {
			err := r.Share(func(w io.Writer) error { _, err := io.WriteString(w, "ab"); return err }, func(_ int, message io.Reader) error {
				_, err := message.Read(make([]byte, 1))
				return err
			})
			if err == nil || !strings.Contains(err.Error(), "damaged") {
				t.Errorf("got %v", err)
			}
		})
	}
	group.Wait()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := joined(t, dir, "x").Muster(ctx, 1, func() bool { return false }); !errors.Is(err, context.Canceled) {
		t.Errorf("one that waits gets %v when it is interrupted", err)
	}
}
