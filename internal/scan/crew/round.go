package crew

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

// A Round is some members, which all make the same exchanges in the same order. It is a tomo.Crew, and not safe for concurrent use.
type Round struct {
	member *Member
	// wait ends early with the context of Muster.
	wait          func(time.Duration) error
	number, place int
	names         []name
	exchanges     int
	over          bool
}

// Place returns this member's number, from 0, and how many there are.
func (r *Round) Place() (member, members int) { return r.place, len(r.names) }

// A section is the part of a member's file that is meant for one other. The file ends with one for each member.
type section struct {
	Start, Length int64
	Checksum      uint32
}

var checksums = crc32.MakeTable(crc32.Castagnoli)

const bufferSize = 256 << 10

// A sectionWriter notes what goes through it.
type sectionWriter struct {
	w io.Writer
	section
}

func (s *sectionWriter) Write(p []byte) (int, error) {
	s.Length, s.Checksum = s.Length+int64(len(p)), crc32.Update(s.Checksum, checksums, p)
	return s.w.Write(p)
}

// Trade sends each other member a message, and reads the one from each.
func (r *Round) Trade(send func(to int, w io.Writer) error, receive func(from int, r io.Reader) error) error {
	return r.exchange(func(w io.Writer) (sections []section, err error) {
		s := sectionWriter{w: w}
		for to := 0; to < len(r.names) && err == nil; to++ {
			if s.section = (section{Start: s.Start + s.Length}); to != r.place {
				err = send(to, &s)
			}
			sections = append(sections, s.section)
		}
		return sections, err
	}, receive)
}

// Share is Trade with one message for all.
func (r *Round) Share(send func(io.Writer) error, receive func(from int, r io.Reader) error) error {
	return r.exchange(func(w io.Writer) ([]section, error) {
		s := sectionWriter{w: w}
		err := send(&s)
		return slices.Repeat([]section{s.section}, len(r.names)), err
	}, receive)
}

func (r *Round) dir() string { return r.member.roundDir(r.number) }

func (r *Round) path(exchange, from int) string {
	return filepath.Join(r.dir(), fmt.Sprintf("%d.%d", exchange, from))
}

func (r *Round) exchange(write func(io.Writer) ([]section, error), receive func(int, io.Reader) error) error {
	r.exchanges++
	err := r.post(write)
	if err == nil {
		err = r.collect(receive)
	}
	switch {
	case err == nil:
		// All have posted this exchange, so they have read the last.
		_ = os.Remove(r.path(r.exchanges-1, r.place))
	case errors.Is(err, ErrRegroup) || errors.Is(err, fs.ErrNotExist) || r.replaced():
		err = r.end()
	case r.wait(0) == nil:
		err = r.member.fault(err)
	}
	return err
}

func (r *Round) end() error {
	r.over = true
	return ErrRegroup
}

func (r *Round) replaced() bool {
	files, _ := list(r.member.dir)
	return latestRound(files) > r.number
}

// post syncs nothing: a message is of no use after a crash.
func (r *Round) post(write func(io.Writer) ([]section, error)) error {
	return atomicfile.Publish(r.dir(), r.path(r.exchanges, r.place), func(temp string) error {
		file, err := os.Create(temp)
		if err != nil {
			return err
		}
		w := bufio.NewWriterSize(file, bufferSize)
		sections, err := write(w)
		return cmp.Or(err, binary.Write(w, binary.LittleEndian, sections), w.Flush(), file.Close())
	})
}

// collect reads the messages as they come. It looks again after an eighth of its wait so far.
func (r *Round) collect(receive func(int, io.Reader) error) error {
	const soonest, patienceShare = 50 * time.Microsecond, 8
	read, began := make([]bool, len(r.names)), time.Now()
	for read[r.place] = true; ; {
		files, err := list(r.dir())
		for from := 0; from < len(read) && err == nil; from++ {
			switch {
			case read[from]:
			case slices.Contains(files, filepath.Base(r.path(r.exchanges, from))):
				read[from], err = true, r.read(from, receive)
			case r.member.lost(r.names[from]) || r.member.superseded(r.number):
				err = ErrRegroup
			}
		}
		if err != nil || !slices.Contains(read, false) {
			return err
		}
		if err := r.wait(min(soonest+time.Since(began)/patienceShare, r.member.beat)); err != nil {
			return err
		}
	}
}

func (m *Member) superseded(number int) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.latest > number
}

// read fails unless receive takes the whole message, as it was sent.
func (r *Round) read(from int, receive func(int, io.Reader) error) error {
	file, err := os.Open(r.path(r.exchanges, from))
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	var want section
	if _, err := file.Seek(int64((r.place-len(r.names))*binary.Size(want)), io.SeekEnd); err != nil {
		return err
	}
	if err := binary.Read(file, binary.LittleEndian, &want); err != nil {
		return err
	}
	got := sectionWriter{io.Discard, section{Start: want.Start}}
	message := bufio.NewReaderSize(io.NewSectionReader(file, want.Start, want.Length), int(min(want.Length, bufferSize)))
	if err := receive(from, io.TeeReader(message, &got)); err != nil || got.section == want {
		return err
	}
	return errors.New("a message is damaged, or from a task that has computed something else")
}

// Checkpointed ends the round if enough others wait to be worth the new start, or if it is over already.
func (r *Round) Checkpointed() error {
	// Growth by a quarter or more keeps the rounds few while tasks trickle in.
	const growth = 4
	if fellows, _ := r.member.fellows(); r.member.superseded(r.number) || growth*len(fellows) >= (growth+1)*len(r.names) {
		return r.end()
	}
	return nil
}
