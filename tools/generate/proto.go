package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"

	"github.com/bufbuild/protocompile"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/types/pluginpb"
)

const protoFile = "authcenter/v1/auth.proto"

// fromProto does what protoc would with a plugin, which go.mod lists as a tool.
func fromProto(plugin string) func() ([]byte, error) {
	return func() ([]byte, error) {
		request, err := compileProto()
		if err != nil {
			return nil, err
		}
		command := exec.Command("go", "tool", plugin) //nolint:gosec // one of two names in main
		command.Stdin, command.Stderr = bytes.NewReader(request), os.Stderr
		output, err := command.Output()
		if err != nil {
			return nil, err
		}
		var response pluginpb.CodeGeneratorResponse
		if err := proto.Unmarshal(output, &response); err != nil {
			return nil, err
		}
		if len(response.GetFile()) != 1 {
			return nil, fmt.Errorf("%s wrote %d files: %s", plugin, len(response.GetFile()), response.GetError())
		}
		return []byte(response.GetFile()[0].GetContent()), nil
	}
}

func compileProto() ([]byte, error) {
	compiler := protocompile.Compiler{
		Resolver:       protocompile.WithStandardImports(&protocompile.SourceResolver{ImportPaths: []string{"proto"}}),
		SourceInfoMode: protocompile.SourceInfoStandard,
	}
	files, err := compiler.Compile(context.Background(), protoFile)
	if err != nil {
		return nil, err
	}
	request := &pluginpb.CodeGeneratorRequest{FileToGenerate: []string{protoFile}}
	// The imports are well-known types, which import nothing themselves.
	imports := files[0].Imports()
	for i := range imports.Len() {
		request.ProtoFile = append(request.ProtoFile, protodesc.ToFileDescriptorProto(imports.Get(i)))
	}
	request.ProtoFile = append(request.ProtoFile, protodesc.ToFileDescriptorProto(files[0]))
	return proto.Marshal(request)
}
