package userfile

import (
	"regexp"
	"strings"
	"sync"
	"unicode"

	"authcenter/models"
)

// Field is something that a file can say of a user.
type Field int

// Those up to PasswordHash are the columns of an export, in order.
const (
	Username Field = iota
	Email
	Phone
	Status
	EmailVerified
	MustChangePassword
	Name
	Avatar
	Department
	Position
	Roles
	PasswordHash
	Password
	FirstName
	LastName
	Enabled
	Disabled
	fieldCount
)

// fieldNames has each field's own name, and then what other systems and people call it.
var fieldNames = [fieldCount]string{
	Username:           "username user login loginname account accountname 用户名 用户名称 用户账号 账号 帐号 账户 帐户 登录名 登录账号 用戶名 帳號",
	Email:              "email mail emailaddress 邮箱 电子邮箱 邮件 电子邮件 邮箱地址 邮件地址 郵箱 電子郵件",
	Phone:              "phone phonenumber mobile mobilenumber mobilephone tel telephone 手机 手机号 手机号码 电话 电话号码 联系电话 手機 手機號碼 電話",
	Status:             "status accountstatus 状态 账号状态 用户状态 狀態",
	EmailVerified:      "email_verified 邮箱已验证",
	MustChangePassword: "must_change_password 必须修改密码",
	Name:               "profile.name name fullname displayname realname 姓名 名字 真实姓名 显示名称",
	Avatar:             "profile.avatar avatar picture 头像",
	Department:         "profile.department department dept 部门 所属部门 部門",
	Position:           "profile.position position title jobtitle 职位 职务 岗位 職位",
	Roles:              "roles role rolename rolenames 角色",
	PasswordHash:       "password_hash hash hashedpassword encryptedpassword passworddigest 密码哈希 密码散列",
	Password:           "password 密码 初始密码 密碼",
	FirstName:          "first_name givenname 名",
	LastName:           "last_name familyname surname 姓",
	Enabled:            "enabled active isactive isenabled 启用 是否启用",
	Disabled:           "disabled blocked locked suspended inactive isdisabled isblocked islocked isdeleted deleted 禁用 是否禁用 停用",
}

func (f Field) String() string {
	name, _, _ := strings.Cut(fieldNames[f], " ")
	return name
}

// freeText reports whether a word such as N/A could be meant as the field's value.
func (f Field) freeText() bool {
	return f == Username || f == Name || f == FirstName || f == LastName || f == Department || f == Position || f == Roles
}

// remark is a note after a heading, as in "Email (required)".
var remark = regexp.MustCompile(`\s*\(.*\)\W*$`)

// headingKey is a heading without its case, width, punctuation and remark.
func headingKey(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, remark.ReplaceAllString(models.Fold(heading), ""))
}

var fieldsByKey = sync.OnceValue(func() map[string]Field {
	fields := map[string]Field{}
	for field, names := range fieldNames {
		for name := range strings.FieldsSeq(names) {
			fields[headingKey(name)] = Field(field)
		}
	}
	return fields
})

const maxHeading = 200

func fieldNamed(heading string) (Field, bool) {
	if len(heading) > maxHeading {
		return 0, false
	}
	field, known := fieldsByKey()[headingKey(heading)]
	return field, known
}
