package runs

import (
	"reflect"
	"slices"
	"testing"

	"rbglab/extractor"
)

// A setting that is added to the profile must reach its file, or a saved run would forget it.
func TestEverySettingIsRememberedOrKnownNotToMatter(t *testing.T) {
	exempt := []string{
		"Description", "Tour", "NoKey", "Source.Address", "Source.Timeout", "Source.GiveUp",
		"Extractor.Matrix", "Extractor.MatrixFile", // the matrix has a file and a hash
	}
	p := (&rig{}).profile()
	// These belong to one method each, and are left out of the profile of another.
	methods := map[string]extractor.Method{
		"Extractor.XORDelay": extractor.XOR, "Extractor.Reverse": extractor.XOR, "Extractor.HashIn": extractor.Toeplitz,
		"Extractor.HashOut": extractor.Toeplitz, "Extractor.MinEntropy": extractor.Toeplitz,
	}
	eachField(reflect.ValueOf(&p).Elem(), "", func(name string, field reflect.Value) {
		p = (&rig{}).profile()
		p.Extractor.Method = methods[name]
		before := settingLines(p)
		if alter(field) && slices.Equal(settingLines(p), before) != slices.Contains(exempt, name) {
			t.Errorf("%s is forgotten, or is exempt for nothing", name)
		}
	})
}

func eachField(v reflect.Value, prefix string, visit func(name string, field reflect.Value)) {
	for i := range v.NumField() {
		name := prefix + v.Type().Field(i).Name
		if v.Field(i).Kind() == reflect.Struct {
			eachField(v.Field(i), name+".", visit)
		} else {
			visit(name, v.Field(i))
		}
	}
}

// alter changes a plain value, and reports whether it is one.
func alter(v reflect.Value) bool {
	switch {
	case v.Kind() == reflect.Pointer && v.Type().Elem().Kind() != reflect.Struct:
		v.Set(reflect.New(v.Type().Elem()))
	case v.Kind() == reflect.Bool:
		v.SetBool(!v.Bool())
	case v.Kind() == reflect.String:
		v.SetString("other")
	case v.CanInt():
		v.SetInt(v.Int() + 1)
	case v.CanFloat():
		v.SetFloat(v.Float() + 1)
	default:
		return false
	}
	return true
}
