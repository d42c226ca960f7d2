package volume

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/scan/crew"
	"github.com/phaseret/phaseret/internal/words"
)

const crewName = "tasks"

// A Task is one of several processes that share a volume's work, through its scratch folder.
type Task struct {
	// Expected is how many there are to be. The work goes on with any number.
	Expected int
	// Done reports that the result is written.
	Done func() bool
	// Say is told each change of the company.
	Say func(sentences string)
}

// ErrDone is the error of a Task if another has written the result.
var ErrDone = crew.ErrDone

// runTask works in one round after another, until this task has the result or another has written it.
func (j *Job) runTask(ctx context.Context, progress func(float64)) (_ *result.Volume, err error) {
	task := j.orders.Task
	// Tasks must take the same decisions, and so round alike.
	if j.member, err = crew.Join(filepath.Join(j.dir, crewName), digest(fmt.Sprint(j.build, runtime.GOARCH, kernel.Active()))); err != nil {
		return nil, err
	}
	for {
		j.space.Close(false)
		debug.FreeOSMemory()
		if j.round, err = j.member.Muster(ctx, task.Expected, task.Done); err != nil {
			j.done = errors.Is(err, ErrDone)
			return nil, err
		}
		if err := j.reserve(); err != nil {
			return nil, err
		}
		place, members := j.place()
		task.Say(fmt.Sprintf("Working as number %d of %s. %s", place+1, words.Plural(members, "task"), j.Forecast))
		if v, err := j.fit(ctx, progress); v != nil || err != nil && !errors.Is(err, crew.ErrRegroup) {
			return v, err
		}
	}
}

func (j *Job) place() (member, members int) {
	if j.round == nil {
		return 0, 1
	}
	return j.round.Place()
}

// poolNotes gives each task what the others' calibration has found.
func (j *Job) poolNotes(v *views) error {
	if j.round == nil {
		return nil
	}
	return j.round.Share(func(w io.Writer) error { return json.NewEncoder(w).Encode(v.notes) }, func(_ int, r io.Reader) error {
		text, err := io.ReadAll(r)
		if err != nil {
			return err
		}
		return json.Unmarshal(text, &v.notes)
	})
}

// ForgetTasks clears what those of an earlier submission have left, which takes room, and which new ones would have to find dead.
func (j *Job) ForgetTasks() { _ = os.RemoveAll(filepath.Join(j.dir, crewName)) }
