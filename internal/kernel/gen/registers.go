package main

import (
	"math"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An allocator assigns vector registers to the nodes of one kernel body. avo
// cannot spill, and the longer transforms do not fit in the registers. When
// none is free, the value needed latest makes room.
type allocator struct {
	set       instructionSet
	holds     []*node
	uses      map[*node][]int // positions in the body that are still to come
	spilled   map[*node]operand.Mem
	slots     []operand.Mem // free places on the stack
	newSlot   func() operand.Mem
	broadcast func(n *node) operand.Op
}

func newAllocator(set instructionSet, registers int, body []*node) *allocator {
	a := &allocator{set: set, holds: make([]*node, registers), uses: map[*node][]int{}, spilled: map[*node]operand.Mem{}}
	for position, n := range body {
		for _, arg := range n.args {
			a.uses[arg] = append(a.uses[arg], position)
		}
	}
	return a
}

func (a *allocator) nextUse(n *node) int {
	if len(a.uses[n]) == 0 {
		return math.MaxInt
	}
	return a.uses[n][0]
}

// claim gives n a register other than those that hold keep.
func (a *allocator) claim(n *node, keep []*node) reg.VecPhysical {
	best := -1
	for i, held := range a.holds {
		if !slices.Contains(keep, held) && (best < 0 || a.nextUse(held) > a.nextUse(a.holds[best])) {
			best = i
		}
	}
	a.evict(best)
	a.holds[best] = n
	return a.set.register(best)
}

func (a *allocator) evict(index int) {
	n := a.holds[index]
	if _, saved := a.spilled[n]; saved || len(a.uses[n]) == 0 || n.broadcast() {
		return
	}
	if len(a.slots) == 0 {
		a.slots = append(a.slots, a.newSlot())
	}
	a.spilled[n], a.slots = a.slots[0], a.slots[1:]
	build.VMOVUPS(a.set.register(index), a.spilled[n])
}

// operands brings n's arguments into registers and counts them as used.
func (a *allocator) operands(n *node) []reg.VecPhysical {
	var registers []reg.VecPhysical
	for _, arg := range n.args {
		switch {
		case slices.Contains(a.holds, arg):
		case arg.broadcast():
			build.VBROADCASTSS(a.broadcast(arg), a.claim(arg, n.args))
		default:
			build.VMOVUPS(a.spilled[arg], a.claim(arg, n.args))
		}
		registers = append(registers, a.set.register(slices.Index(a.holds, arg)))
	}
	for _, arg := range n.args {
		a.uses[arg] = a.uses[arg][1:]
		if slot, saved := a.spilled[arg]; saved && len(a.uses[arg]) == 0 {
			a.slots = append(a.slots, slot)
			delete(a.spilled, arg)
		}
	}
	return registers
}

// inherit hands n the register of an argument that is no longer needed, and
// returns that argument's index, or −1.
func (a *allocator) inherit(n *node) int {
	for i, arg := range slices.Backward(n.args) {
		if len(a.uses[arg]) == 0 {
			a.holds[slices.Index(a.holds, arg)] = n
			return i
		}
	}
	return -1
}
