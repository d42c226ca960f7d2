package hdf5

import (
	"strconv"
	"strings"
	"unsafe"
)

// mostValues bounds the length of an attribute that is read.
const mostValues = 64

// Texts returns the strings in an attribute of a group or dataset, if any.
func (f *File) Texts(object, name string) (texts []string) {
	f.withAttribute(object, name, func(attribute id) { texts = attributeTexts(attribute) })
	return texts
}

// Attribute returns the one string in an attribute, or "".
func (f *File) Attribute(object, name string) string { return only(f.Texts(object, name)) }

// Values returns the numbers in an attribute, which may be one written as text.
func (f *File) Values(object, name string) (values []float64) {
	f.withAttribute(object, name, func(attribute id) {
		if value, err := strconv.ParseFloat(only(attributeTexts(attribute)), 64); err == nil {
			values = []float64{value}
			return
		}
		space := h5.Aget_space(attribute)
		defer release(space)
		if count := h5.Sget_simple_extent_npoints(space); count > 0 && count <= mostValues {
			values = make([]float64, count)
			if h5.Aread(attribute, h5.T_NATIVE_DOUBLE, unsafe.Pointer(&values[0])) < 0 {
				values = nil
			}
		}
	})
	return values
}

func (f *File) withAttribute(object, name string, use func(attribute id)) {
	_ = call(func() error {
		owner := openObject(f.id, object)
		defer release(owner)
		if attribute := h5.Aopen(owner, name, defaults); attribute >= 0 {
			defer release(attribute)
			use(attribute)
		}
		return nil
	})
}

// Attribute returns the text of an attribute, or "" if there is none.
func (d *Dataset) Attribute(name string) (text string) {
	_ = call(func() error {
		if attribute := h5.Aopen(d.id, name, defaults); attribute >= 0 {
			defer release(attribute)
			text = only(attributeTexts(attribute))
		}
		return nil
	})
	return text
}

// Text returns the dataset's one string, or "" if it holds something else.
func (d *Dataset) Text() string { return only(d.Texts()) }

// Texts returns the dataset's strings, if it is a short list of them.
func (d *Dataset) Texts() (texts []string) {
	_ = call(func() error {
		texts = readTexts(h5.Dget_type(d.id), h5.Dget_space(d.id), func(kind id, buffer unsafe.Pointer) status {
			return h5.Dread(d.id, kind, defaults, defaults, defaults, buffer)
		})
		return nil
	})
	return texts
}

func only(texts []string) string {
	if len(texts) != 1 {
		return ""
	}
	return texts[0]
}

func attributeTexts(attribute id) []string {
	return readTexts(h5.Aget_type(attribute), h5.Aget_space(attribute), func(kind id, buffer unsafe.Pointer) status {
		return h5.Aread(attribute, kind, buffer)
	})
}

// readTexts releases kind and space.
func readTexts(kind, space id, read func(kind id, buffer unsafe.Pointer) status) (texts []string) {
	const longest = 1 << 16
	defer release(kind)
	defer release(space)
	count, size := int(h5.Sget_simple_extent_npoints(space)), int(h5.Tget_size(kind))
	if classOf(kind) != Text || count < 1 || count > mostValues || size > longest {
		return nil
	}
	if h5.Tis_variable_str(kind) > 0 {
		pointers := make([]*byte, count)
		if read(kind, unsafe.Pointer(&pointers[0])) < 0 {
			return nil
		}
		for _, text := range pointers {
			texts = append(texts, strings.TrimSpace(goString(text)))
			h5.Free(text)
		}
		return texts
	}
	buffer := make([]byte, count*size+1)
	if read(kind, unsafe.Pointer(&buffer[0])) < 0 {
		return nil
	}
	for i := range count {
		texts = append(texts, strings.TrimSpace(untilZero(buffer[i*size:(i+1)*size])))
	}
	return texts
}
