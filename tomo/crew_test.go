package tomo_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"reflect"
	"sync"
	"testing"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
	"github.com/phaseret/phaseret/tomo"
)

// A member is a tomo.Crew of goroutines. mail[to][from] holds what one has sent another.
type member struct {
	me     int
	mail   [][]chan *bytes.Buffer
	broken <-chan struct{}
}

func (m member) Place() (me, members int) { return m.me, len(m.mail) }
func (member) Checkpointed() error        { return nil }

func (m member) Share(send func(io.Writer) error, receive func(int, io.Reader) error) error {
	return m.Trade(func(_ int, w io.Writer) error { return send(w) }, receive)
}

func (m member) Trade(send func(int, io.Writer) error, receive func(int, io.Reader) error) error {
	for to := range m.mail {
		if message := new(bytes.Buffer); to != m.me {
			if err := send(to, message); err != nil {
				return err
			}
			m.mail[to][m.me] <- message
		}
	}
	for from, box := range m.mail[m.me] {
		if from == m.me {
			continue
		}
		select {
		case <-m.broken:
			return context.Canceled
		case message := <-box:
			if err := receive(from, message); err != nil || message.Len() > 0 {
				return fmt.Errorf("%d bytes from %d are left unread: %w", message.Len(), from, err)
			}
		}
	}
	return nil
}

// inCrew returns the result of member 0, or the first error of any.
func inCrew(t *testing.T, members int, problem tomo.Problem, settings tomo.Settings) (*tomo.Result, error) {
	t.Helper()
	mail := make([][]chan *bytes.Buffer, members)
	for i := range members * members {
		mail[i/members] = append(mail[i/members], make(chan *bytes.Buffer, 2))
	}
	ctx, fail := context.WithCancelCause(t.Context())
	defer fail(nil)
	results := make([]*tomo.Result, members)
	var group sync.WaitGroup
	for me := range members {
		group.Go(func() {
			var err error
			own := settings
			own.Crew, own.Threads = member{me, mail, ctx.Done()}, 1
			if results[me], err = tomo.Reconstruct(ctx, problem, own); err != nil {
				fail(err)
			}
		})
	}
	group.Wait()
	return results[0], context.Cause(ctx)
}

func TestACrewGetsWhatOneAloneDoes(t *testing.T) {
	slow(t)
	// It has three slabs and three epochs for four members, and the stencil of a near specimen reaches two rows.
	problem, _, _ := column(t, 1, 0, func(s *phantom.Spec) {
		s.Rows, s.Cols, s.Fresnel, s.BetaDelta = 56, 16, []fresnel.Number{fresnel.Isotropic(1)}, 0.01
	})
	for _, method := range []holo.Method{holo.IRNM, holo.Paganin} {
		settings := tomo.Settings{Method: method, Threads: 1}
		if got, err := inCrew(t, 4, problem, settings); err != nil || !reflect.DeepEqual(got, solve(t, problem, settings)) {
			t.Errorf("%s: the results differ (%v)", method, err)
		}
	}
}
