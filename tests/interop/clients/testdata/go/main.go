// This program makes the calls that it reads, one a line, through the client that oapi-codegen generated.
package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"reflect"
	"strings"

	"driver/api"
)

type call struct {
	Base, Token, Operation string
	Path                   []struct{ Value string }
	Parameters, Body, Form json.RawMessage
}

type result struct {
	Body    any    `json:"body,omitempty"`
	Error   any    `json:"error,omitempty"`
	File    []byte `json:"file,omitempty"`
	Failure string `json:"failure,omitempty"`
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func perform(c call) (r result) {
	defer func() {
		if failure := recover(); failure != nil {
			r = result{Failure: fmt.Sprint(failure)}
		}
	}()
	client, err := api.NewClientWithResponses(c.Base, api.WithRequestEditorFn(func(_ context.Context, request *http.Request) error {
		if c.Token != "" {
			request.Header.Set("Authorization", "Bearer "+c.Token)
		}
		return nil
	}))
	check(err)
	name := strings.ToUpper(c.Operation[:1]) + c.Operation[1:]
	if c.Form != nil {
		name, c.Body = name+"WithFormdataBody", c.Form
	}
	method := reflect.ValueOf(client).MethodByName(name + "WithResponse")
	arguments := []reflect.Value{reflect.ValueOf(context.Background())}
	for _, part := range c.Path {
		arguments = append(arguments, reflect.ValueOf(part.Value))
	}
	// What is left are the parameters and the body. Decoding sets the given fields of a zero struct, as a literal would.
	for i := len(arguments); i < method.Type().NumIn()-1; i++ {
		value, given := reflect.New(method.Type().In(i)), c.Body
		if strings.HasSuffix(value.Type().String(), "Params") {
			given = c.Parameters
		}
		check(json.Unmarshal(given, value.Interface()))
		arguments = append(arguments, value.Elem())
	}
	results := method.Call(arguments)
	if !results[1].IsNil() {
		panic(results[1].Interface())
	}
	reply := results[0].Elem()
	response := reply.FieldByName("HTTPResponse").Interface().(*http.Response)
	if response.Header.Get("Content-Disposition") != "" {
		r.File = reply.FieldByName("Body").Bytes()
	}
	for field, value := range reply.Fields() {
		if !strings.Contains(field.Name, "JSON") || value.IsNil() {
			continue
		}
		if response.StatusCode < 300 {
			r.Body = value.Interface()
		} else {
			r.Error = value.Interface()
		}
	}
	return r
}

func main() {
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		var c call
		check(json.Unmarshal(lines.Bytes(), &c))
		check(json.NewEncoder(os.Stdout).Encode(perform(c)))
	}
}
