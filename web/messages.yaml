# How pages word the services' messages. The key is a message's id: its English format in the code.
# {1} and {2} are its arguments. en is needed only where a page should say it better than the API does.

# Any field
"%s":
  zh: "{1}"
  en: "{1}"
"is required":
  zh: "请填写此项。"
  en: "Fill this in."
"must not be empty":
  zh: "请填写此项。"
  en: "Fill this in."
"is too long for the assistant's model: shorten it or its context":
  zh: "内容超出了助手模型的长度上限，请缩短问题或其上下文。"
"must be %d to %d characters":
  zh: "长度须为 {1} 至 {2} 个字符。"
  en: "Use {1} to {2} characters."
"must be at most %d characters":
  zh: "最多 {1} 个字符。"
  en: "Use at most {1} characters."
"must be at most %d bytes":
  zh: "内容不能超过 {1} 字节。"
  en: "This is longer than {1} bytes."
"must be at most %d":
  zh: "最多 {1} 项。"
  en: "Give at most {1}."
"must have at most %d choices":
  zh: "最多 {1} 项。"
  en: "Give at most {1}."
"must have at most %d roles":
  zh: "最多 {1} 个角色。"
  en: "Give at most {1}."
"must have at most %d files":
  zh: "最多 {1} 个文件。"
  en: "Give at most {1}."
"must have at most %d tags":
  zh: "最多 {1} 个标签。"
  en: "Give at most {1}."
"must have at most %d names":
  zh: "最多 {1} 个名称。"
  en: "Give at most {1}."
"must be a whole number from %d to %d":
  zh: "请填写 {1} 至 {2} 之间的整数。"
  en: "Give a whole number in the allowed range: {1} to {2}."
"must not be negative":
  zh: "不能为负数。"
"must be one of the choices":
  zh: "请从选项中选择。"
  en: "Pick one of the choices."
"must be one of: %s":
  zh: "须为以下之一：{1}。"
"must be %s or %s":
  zh: "须为 {1} 或 {2}。"
"must be one of %s, with a leading - for descending order":
  zh: "须为以下之一：{1}；前面加 - 表示降序。"
"may hold only %v":
  zh: "只能包含 {1}。"
"must be a date such as 2030-12-31":
  zh: "请填写日期，例如 2030-12-31。"
  en: "Give a date such as 2030-12-31."
"must be in the future, before the year 10000":
  zh: "请填写今天或以后的日期。"
  en: "Give a day that has not passed."
"must be after the year 0 and before the year 10000":
  zh: "年份须在 1 至 9999 之间。"
"must not be before the first day":
  zh: "结束日期不能早于开始日期。"
  en: "Give a day that is not before the first."
"must be before to, by at most %d days":
  zh: "报告最多涵盖 {1} 天，且不能晚于今天。"
  en: "A report covers at most {1} days, up to today."
"must be a JSON object":
  zh: "请填写 JSON 对象。"
  en: "Write a JSON object."
"must be an e-mail address such as name@example.com":
  zh: "请填写有效的邮箱地址，例如 name@example.com。"
  en: "Give an e-mail address such as name@example.com."
"must be a phone number such as +8613800138000":
  zh: "请填写有效的手机号，例如 138 0013 8000。"
  en: "Give a phone number such as +86 138 0013 8000."
"must be an http or https address of at most 2048 characters":
  zh: "请填写以 http:// 或 https:// 开头的地址，最多 2048 个字符。"
  en: "Give an address that begins with http:// or https://."
"must not contain @":
  zh: "不能包含 @。"
"must not contain control characters":
  zh: "不能包含控制字符。"
  en: "Remove the control or invisible characters."
"must not contain control or invisible characters":
  zh: "不能包含控制字符或不可见字符。"
  en: "Remove the control or invisible characters."
"is taken by another %s":
  zh: "已被使用，请换一个。"
  en: "This is already in use."
"is wrong":
  zh: "不正确。"
"names no %s":
  zh: "找不到该项。"
"No such %s.":
  zh: "找不到该项，它可能已被删除。"

# Requests
"No such page.":
  zh: "没有这个页面。"
"No such file.":
  zh: "没有这个文件。"
"The query or the form is malformed.":
  zh: "地址参数或表单格式有误。"
"The query or the form is malformed or too large.":
  zh: "地址参数或表单格式有误，或者过大。"
"The request body is larger than %d bytes.":
  zh: "请求内容超过了 {1} 字节。"
"Too many requests from this address. Try again shortly.":
  zh: "来自此地址的请求过多，请稍后再试。"
"Use HTTPS. Behind a proxy, list it in server.trusted_proxies and have it send X-Forwarded-Proto.":
  zh: "请使用 HTTPS。如果位于代理之后，请将代理列入 server.trusted_proxies，并让它发送 X-Forwarded-Proto。"
"Something went wrong on our side. Quote the request id when you report it.":
  zh: "系统出现错误。反馈时请附上请求编号。"

# Refusals
"Not allowed: %s.":
  zh: "{1}"
  en: "{1}"
"the account no longer exists":
  zh: "该账号已不存在。"
"only the default tenant manages the whole installation":
  zh: "此项只能由本系统的运营方管理。"
  en: "Only the operator of this installation manages this."
"only an Admin may end everyone's sessions":
  zh: "只有 Admin 才能结束所有人的会话。"
"a service token stands for no user, so it cannot be used here":
  zh: "服务令牌不代表任何用户，不能用于此处。"
"a token given to an application cannot be used here":
  zh: "发给应用的令牌不能用于此处。"
"only an application's service token may follow the feed":
  zh: "只有应用的服务令牌才能订阅撤销通知。"
"none of your roles may enter %s":
  zh: "您的角色都无权进入 {1}。"
"%s takes no tokens of this application":
  zh: "{1} 不接受此应用的令牌。"

# Signing in, sessions and tokens
"Give a name and a password.":
  zh: "请填写账号和密码。"
"give exactly one of username, email and phone":
  zh: "用户名、邮箱和手机号只能填写其中一项。"
"The name or the password is wrong.":
  zh: "账号或密码不正确。"
"Too many failed attempts. Try again later, or ask an admin to unlock the account.":
  zh: "失败次数过多。请稍后再试，或请管理员解锁账号。"
"The account is disabled. Ask an admin.":
  zh: "该账号已停用，请联系管理员。"
"The account is disabled or no longer exists.":
  zh: "该账号已停用或已不存在。"
"A second factor is needed to finish signing in.":
  zh: "还需要完成两步验证才能登录。"
"Your role needs a second factor. Set up an authenticator app to finish signing in.":
  zh: "您的角色要求两步验证。请先设置验证器应用再登录。"
"The password must be changed to finish signing in.":
  zh: "须先修改密码才能登录。"
"The account has no passkey.":
  zh: "该账号没有通行密钥。"
"Sign in again before you approve another device.":
  zh: "请先重新登录，再批准其他设备。"
"Sign in again, other than by QR code, to make this change.":
  zh: "请先用扫码以外的方式重新登录，再进行此更改。"
"For your security, sign in again.":
  zh: "为了您的安全，请重新登录。"
"The session has ended.":
  zh: "会话已结束。"
"The session has ended. Sign in again.":
  zh: "会话已结束，请重新登录。"
"What it came from has ended.":
  zh: "发起此步骤的会话已结束。"
"It has been used already.":
  zh: "已被使用过。"
"is wrong, used or expired":
  zh: "不正确、已使用或已过期。"
"Sign in, or send an access token.":
  zh: "请登录，或提供访问令牌。"
"Send an access token, as Authorization: Bearer TOKEN.":
  zh: "请以 Authorization: Bearer TOKEN 的形式提供访问令牌。"
"The access token is not valid.":
  zh: "访问令牌无效。"
"The access token has expired. Refresh it.":
  zh: "访问令牌已过期，请刷新。"
"The access token has expired. Sign in again.":
  zh: "访问令牌已过期，请重新登录。"
"The service token has expired. Get a new one.":
  zh: "服务令牌已过期，请重新获取。"
"The access token belongs to another tenant.":
  zh: "该访问令牌属于其他租户。"
"The access token was not issued to this application.":
  zh: "该访问令牌不是发给此应用的。"
"The refresh token is not valid.":
  zh: "刷新令牌无效。"
"The refresh token was issued to another client.":
  zh: "该刷新令牌是发给其他客户端的。"
"The refresh token was used before.":
  zh: "该刷新令牌已被使用过。"
"The refresh token was used before, so its session has been ended. Sign in again.":
  zh: "该刷新令牌已被使用过，其会话已被结束。请重新登录。"
"The service token has been revoked, or its application disabled.":
  zh: "服务令牌已被撤销，或其应用已停用。"
"An application's token can end only its own session.":
  zh: "应用的令牌只能结束它自己的会话。"
"is not an ID token of this server":
  zh: "不是本服务器签发的 ID 令牌。"
"is not the audience of id_token_hint":
  zh: "与 id_token_hint 的受众不符。"
"is not among the post_logout_redirect_uris of the application that client_id or id_token_hint names":
  zh: "不是该应用登记的退出后跳转地址。"
"is not among the provider's redirect_uris":
  zh: "不是该登录方式登记的回调地址。"
"is not that of an active application":
  zh: "不属于任何已启用的应用。"
"This instance serves %d feeds already.":
  zh: "此实例已有 {1} 个撤销通知订阅。"
"Access tokens are signed with the key in jwt.private_key_path: replace that file and restart every instance.":
  zh: "访问令牌由 jwt.private_key_path 中的密钥签名。请替换该文件并重启所有实例。"

# Forward-auth
"The proxy must send exactly one %s header.":
  zh: "代理必须恰好发送一个 {1} 请求头。"
"In production, sites behind forward-auth must use HTTPS.":
  zh: "在生产环境中，受转发认证保护的站点必须使用 HTTPS。"
"No rule of forward_auth.rules is for this host.":
  zh: "forward_auth.rules 中没有适用于此主机的规则。"
"The request names too many methods.":
  zh: "请求指定的方法过多。"
"No rule of forward_auth.rules covers this path.":
  zh: "forward_auth.rules 中没有适用于此路径的规则。"
"The path is malformed.":
  zh: "路径格式有误。"
"The address to return to is malformed.":
  zh: "返回地址格式有误。"

# Accounts
"names no user":
  zh: "没有这个用户。"
  en: "There is no such user."
"a user needs at least one of username, email and phone":
  zh: "用户名、邮箱和手机号至少填写一项。"
  en: "Give a username, an e-mail address or a phone number."
"needs an e-mail address":
  zh: "请先填写邮箱地址。"
  en: "This needs an e-mail address."
"can be set only by an admin":
  zh: "此项只能由管理员为您修改。"
  en: "Only an Admin can change this for you."
"Only an admin can change roles, status, department or position.":
  zh: "只有管理员才能修改角色、状态、部门或职位。"
"The account has no phone number.":
  zh: "该账号没有手机号。"
"was used recently; choose a different one":
  zh: "此密码最近使用过，请换一个。"
  en: "This password was used recently. Choose a different one."
"Registration is closed. Ask an admin for an account.":
  zh: "注册已关闭，请向管理员申请账号。"
"must be an address at %s":
  zh: "须为 {1} 的邮箱地址。"
"cannot be given with a phone number; add it once you are signed in":
  zh: "不能与手机号同时填写，请登录后再添加。"
"A user can have at most %d roles and %[1]d direct grants.":
  zh: "每个用户最多有 {1} 个角色和 {1} 项单独授权。"

# Roles, permissions and policies
"must be * alone, or a name without spaces, colons or asterisks":
  zh: "请填写 *，或不含空格、冒号、星号的名称。"
  en: "Give * alone, or a name without spaces, colons or asterisks."
"must be a resource and an action, such as knowledge:READ":
  zh: "请填写资源与操作，例如 knowledge:READ。"
  en: "Give a resource and an action, such as knowledge:READ."
"there is no role %s":
  zh: "所选角色已不存在。"
  en: "A chosen role no longer exists."
"%s is not a role":
  zh: "所选角色已不存在。"
  en: "A chosen role no longer exists."
"%s names no role":
  zh: "所选角色已不存在。"
  en: "A chosen role no longer exists."
"would make a cycle: %s is this role, or inherits from it":
  zh: "角色不能继承自身，也不能形成循环继承（{1}）。"
  en: "A role cannot inherit from itself, or from one that inherits from it, as {1} does."
"cannot be changed on this built-in %s":
  zh: "内置项的此字段不能修改。"
"A built-in role cannot be deleted.":
  zh: "内置角色不能删除。"
"A built-in permission cannot be deleted.":
  zh: "内置权限不能删除。"
"This is the last Admin. Make another active user an Admin, with no expiry, first.":
  zh: "这是最后一位管理员。请先将另一位正常用户设为长期管理员。"
  en: "This is the last Admin. Make another active user an Admin, with no end, first."
"The Admin role cannot be made inactive.":
  zh: "Admin 角色必须保持启用。"
  en: "The Admin role must stay active."
"The Admin role cannot lose %s.":
  zh: "Admin 角色必须保留 {1} 权限。"
  en: "The Admin role must keep {1}, which administration needs."
"The Admin role needs %s without a scope.":
  zh: "Admin 角色的 {1} 权限不能限定范围。"
"A tenant can have at most %d policies.":
  zh: "每个租户最多有 {1} 条策略。"
"names no document that you may read":
  zh: "在您可以阅读的文档中，没有这个标题或链接。"
  en: "No document that you may read has this title or address."
"choose only one of a document, a category and an application":
  zh: "文档、分类和应用只能选择其中一项。"
"may have only ip and country here: the other facts are those of the thing itself":
  zh: "此处只能填写 ip 和 country，其余属性取自所选对象本身。"
  en: "Only ip and country can be given here: the other facts are those of the thing itself."
"must be left out for an application: the question is whether the user may enter it":
  zh: "诊断应用时请留空：要判断的是该用户能否进入该应用。"
"must be one of knowledge:READ, SEARCH, COMMENT, FAVORITE, UPDATE, DELETE, APPROVE and PUBLISH for a document":
  zh: "对于文档，须为 knowledge 的 READ、SEARCH、COMMENT、FAVORITE、UPDATE、DELETE、APPROVE 或 PUBLISH。"
  en: "For a document, ask about knowledge:READ, SEARCH, COMMENT, FAVORITE, UPDATE, DELETE, APPROVE or PUBLISH."

# Applications
"needs at least one address":
  zh: "请至少填写一个地址，或只选择无需回调的授权方式。"
  en: "Give at least one address, or choose only flows that need none."
"may hold at most %d addresses":
  zh: "最多 {1} 个地址。"
"must be an exact address in ASCII, of at most 2048 characters, with no wildcard, fragment or user name":
  zh: "须为完整的 ASCII 地址，最多 2048 个字符，且不含通配符、片段或用户名。"
"must be an http or https address; a callback for codes may also use a scheme such as com.example.app":
  zh: "须为 http 或 https 地址；授权码的回调地址也可以使用 com.example.app 这类协议。"
  en: "Give an address that begins with http:// or https://. A redirect address may also use a scheme such as com.example.app, except for the plain redirect."
"must have the scheme, host and port of one of the redirect addresses":
  zh: "协议、主机和端口须与某个回调地址相同。"
"must be from %d to %d, or 0 for the default":
  zh: "须在 {1} 至 {2} 之间，0 表示使用默认值。"
"must be 1 to 5 public keys, as a JSON Web Key Set or in PEM, with no private key: RSA of 2048 to 4096 bits, EC or Ed25519":
  zh: "须为 1 至 5 个公钥，格式为 JSON Web Key Set 或 PEM，且不含私钥；支持 2048 至 4096 位的 RSA、EC 和 Ed25519。"
"are of no use to a public application, which cannot keep a private key":
  zh: "公开客户端无法保管私钥，因此不能设置公钥。"
  en: "A public client cannot keep a private key, so it cannot have public keys."
"This application proves itself with its keys. Remove them to give it a secret.":
  zh: "此应用使用公钥证明身份。如需客户端密钥，请先移除公钥。"
"must use https in production, except on loopback":
  zh: "在生产环境中必须使用 https，本机回环地址除外。"
"must not have the query parameters %s":
  zh: "不能包含查询参数 {1}。"
"holds the token-redirect callback of another application":
  zh: "其中有其他应用的简单跳转回调地址。"
"a public application has no secret, so it cannot use client_credentials or hold rights of its own":
  zh: "公开客户端不能使用服务令牌，也不能拥有自己的权限。"
  en: "A public client cannot have service tokens or rights of its own."
"cannot go with token_redirect, which gives out tokens without PKCE":
  zh: "不能与简单跳转同时使用：简单跳转不经 PKCE 即发放令牌。"
  en: "This cannot go with the plain redirect, which gives out tokens without PKCE."
"cannot be changed; register another application":
  zh: "此项不能修改，请另行登记一个应用。"
"A public application has no secret.":
  zh: "公开客户端没有密钥。"
"This application is declared in the settings. Change it there.":
  zh: "此应用在配置文件中声明，请在配置文件中修改。"
"A tenant can have at most %d applications.":
  zh: "每个租户最多有 {1} 个应用。"
"Too many service tokens are revoked and unexpired. Disable the application to end them all.":
  zh: "已撤销但尚未过期的服务令牌过多。停用该应用可使它们全部失效。"

# Tenants and incidents
"must be 2 to 64 letters, digits, dots, hyphens or underscores":
  zh: "请使用 2 至 64 个字母、数字、点、连字符或下划线。"
  en: "Use 2 to 64 letters, digits, dots, hyphens or underscores."
"must give any of %s a number, or -1 for no limit":
  zh: "请为 {1} 填写数字，-1 表示不限。"
"is not an active tenant":
  zh: "不是已启用的租户。"
"This organisation's access is suspended.":
  zh: "该组织的访问已被暂停。"
"The organisation has reached its limit of %d %s.":
  zh: "该组织已达到此项配额的上限（{1}）。"
"The default tenant cannot be deleted.":
  zh: "默认租户不能删除。"
"The default tenant cannot be suspended or given an expiry.":
  zh: "默认租户不能暂停，也不能设置到期时间。"
"The tenant's set-up has not finished. If it was interrupted, delete the tenant and create it again.":
  zh: "该租户尚未完成初始化。如果初始化被中断，请删除后重新创建。"
"The incident has been resolved already.":
  zh: "该事件已处理。"

# Knowledge base
"the user may not write documents":
  zh: "您没有撰写文档的权限。"
  en: "You may not write documents."
"the user may not change this document":
  zh: "您没有修改此文档的权限。"
  en: "You may not change this document."
"the user may not change this category":
  zh: "您没有修改此分类的权限。"
  en: "You may not change this category."
"only its author may change a comment":
  zh: "只有作者本人才能修改评论。"
"an application has no favourites":
  zh: "应用没有收藏夹。"
"A user can have at most %d favourites.":
  zh: "每个用户最多收藏 {1} 篇文档。"
"must be markdown, html or plain":
  zh: "须为 markdown、html 或 plain。"
"is not the latest, which is %d: read the document again":
  zh: "其他人已修改此文档，本次操作未执行。请先查看最新版本。"
  en: "Someone changed this document meanwhile, so nothing was done. Look at their version first."
"The document is %s, so it cannot be %s.":
  zh: "文档状态已发生变化，请查看当前状态。"
  en: "The document has moved on since you opened it. See its status now."
"The document is published already, and has no revision.":
  zh: "文档已发布，且没有待发布的修订。"
  en: "The document has moved on since you opened it. See its status now."
"The document has no revision.":
  zh: "该文档没有待发布的修订。"
"The document must be submitted and approved before it is published.":
  zh: "文档须先提交并通过审核才能发布。"
  en: "The document must be submitted and approved first."
"names no category":
  zh: "该分类已不存在。"
  en: "This category no longer exists."
"is inactive, and takes no new documents":
  zh: "该分类已停用，不再接收新文档。"
  en: "This category is inactive, and takes no new documents."
"is the category itself or one of its descendants":
  zh: "不能移动到自身或其子分类下。"
  en: "A category cannot go inside itself."
"would make the tree deeper than %d levels":
  zh: "分类最多 {1} 层。"
  en: "The tree can have at most {1} levels."
"already has a subcategory named like one that would move there":
  zh: "目标分类下已有同名的子分类。"
  en: "A subcategory there has the name of one that would move."
"must include a role of yours, or you could not undo the change":
  zh: "请同时勾选您自己的角色，否则将无法撤销此更改。"
  en: "Tick a role of your own too, or you could not undo this."
"%s is not a child of that parent":
  zh: "其中有分类已被移走，请刷新页面。"
  en: "One of these categories has moved. Load the page again."
"The category is not empty (subcategories: %d, documents: %d). Empty it, or give move_to.":
  zh: "该分类下还有 {1} 个子分类和 {2} 篇文档，请选择移至何处。"
  en: "The category is not empty (subcategories: {1}, documents: {2}). Choose where they go."
"A tenant can have at most %d categories.":
  zh: "每个租户最多有 {1} 个分类。"
"names no tag":
  zh: "没有这个标签。"
  en: "There is no such tag."
"%s names no tag":
  zh: "所选标签已不存在。"
  en: "A chosen tag no longer exists."
"names a new tag, and you may not create tags":
  zh: "其中有新标签，而您没有创建标签的权限。"
  en: "One of these is new, and you may not create tags."
"must be another tag":
  zh: "请填写另一个标签。"
  en: "Name another tag than this one."
"must be a colour such as #00add8":
  zh: "请填写颜色值，例如 #00add8。"
  en: "Give a colour such as #00add8."
"has reached %d messages: begin a new conversation":
  zh: "此对话已达 {1} 条消息，请开始新对话。"
  en: "This conversation has reached {1} messages. Begin a new one."

# Files of users
"must be csv, xlsx or jsonl":
  zh: "须为 csv、xlsx 或 jsonl。"
"must be a name such as utf-8, gbk, big5, shift_jis or windows-1252":
  zh: "请填写编码名称，例如 utf-8、gbk、big5、shift_jis 或 windows-1252。"
"cannot be read: %s":
  zh: "文件无法读取，可能已损坏。"
"is empty":
  zh: "文件是空的。"
"is an old .xls workbook, or has a password: save it as .xlsx without one, or as CSV":
  zh: "这是旧版 .xls 工作簿，或设有密码。请另存为不带密码的 .xlsx 或 CSV。"
"is an archive but not an .xlsx workbook: unpack it, or save it as .xlsx or CSV":
  zh: "这是压缩包而不是 .xlsx 工作簿。请先解压，或另存为 .xlsx 或 CSV。"
"is not a whole .xlsx workbook, or expands to more than %d MB":
  zh: "不是完整的 .xlsx 工作簿，或解压后超过 {1} MB。"
"expands to more than %d MB":
  zh: "解压后超过 {1} MB。"
"The file has more than %d rows: split it, or use `authcenter users import`.":
  zh: "文件超过 {1} 行。请拆分，或使用 authcenter users import 命令。"
"several sheets have users, so name one of: %s":
  zh: "多个工作表中都有用户，请指定其中一个：{1}。"
"has no header row with a column named username, email or phone (or 用户名, 邮箱, 手机号)":
  zh: "找不到含有“用户名”“邮箱”或“手机号”列的表头行。"
"row %d: the columns %q and %q both mean %s; remove or rename one":
  zh: "第 {1} 行：“{2}”和“{3}”两列都表示 {4}，请删除或重命名其中一列。"
"line %d is longer than %d MB":
  zh: "第 {1} 行超过 {2} MB。"
"line %d is not UTF-8, and the file does not look like GBK: save it as UTF-8, or name its encoding, such as windows-1252, big5 or gbk":
  zh: "第 {1} 行不是 UTF-8，文件也不像 GBK。请另存为 UTF-8，或指定编码，例如 windows-1252、big5 或 gbk。"
"line %d: a quoted value is not closed, or has text after its closing quote":
  zh: "第 {1} 行：引号没有闭合，或闭合的引号后还有文字。"
"begins with a comment or a Markdown fence, which JSON does not allow: remove it":
  zh: "文件以注释或 Markdown 代码围栏开头，JSON 不允许这样，请删除。"
"the JSON is damaged or cut short near byte %d, after %d users":
  zh: "JSON 在第 {1} 字节附近损坏或被截断，此前有 {2} 个用户。"
"the JSON has something other than a user near byte %d":
  zh: "JSON 在第 {1} 字节附近有不是用户的内容。"
"its \"users\" is not a list":
  zh: "其中的 users 不是列表。"
"is a Keycloak realm without users: import its REALM-users-N.json files, or export it with `kc.sh export --users realm_file`":
  zh: "这是不含用户的 Keycloak 领域文件。请导入其 REALM-users-N.json 文件，或用 kc.sh export --users realm_file 重新导出。"
"holds several Keycloak realms: export one with `kc.sh export --realm NAME`":
  zh: "文件含有多个 Keycloak 领域。请用 kc.sh export --realm NAME 导出其中一个。"
"is not a JSON object":
  zh: "不是 JSON 对象。"
"is not one whole JSON object":
  zh: "不是一个完整的 JSON 对象。"
"is given twice, with different values":
  zh: "出现了两次，且值不同。"
"must be one value, not a list or an object":
  zh: "须为单个值，不能是列表或对象。"
"has %d cells, but the header has %d: put quotes around a value that holds the separator":
  zh: "此行有 {1} 列，而表头有 {2} 列。含分隔符的值请加上引号。"
"has one cell, but the header has %d: it is a note, or has another separator":
  zh: "此行只有一列，而表头有 {1} 列。它可能是备注，或使用了其他分隔符。"
"a spreadsheet has turned it into %s, which has lost digits: format the column as text and enter it again":
  zh: "电子表格已将其转换为 {1}，部分数字已丢失。请将该列设为文本格式后重新输入。"
"a spreadsheet has turned it into a number: format the column as text and enter it again":
  zh: "电子表格已将其转换为数字。请将该列设为文本格式后重新输入。"
"has lost characters to a wrong encoding: save the original as UTF-8":
  zh: "因编码错误丢失了字符。请将原文件另存为 UTF-8。"
"has several lines, but a user has only one":
  zh: "含有多行，但每个用户只能有一个值。"
"holds the spreadsheet error %s in place of a value":
  zh: "此处是电子表格的错误值 {1}。"
"repeats row %d":
  zh: "与第 {1} 行重复。"
"must be active, inactive, locked or pending (or 正常, 停用, 锁定, 待激活)":
  zh: "须为“正常”“停用”“锁定”或“待激活”。"
"must be true or false (or yes, no, 1, 0, 是, 否)":
  zh: "须为“是”或“否”。"
"there is no role %q: create it first":
  zh: "没有角色“{1}”，请先创建。"
"several roles are shown as %q: use the role's name":
  zh: "有多个角色显示为“{1}”，请使用角色名称。"
"cannot include %s. %s":
  zh: "您不能授予角色 {1}。"
"An earlier request with this Idempotency-Key created the object, which is now deleted or hidden from you.":
  zh: "使用此 Idempotency-Key 的较早请求已创建该对象，但它现已被删除或对您不可见。"
"This Idempotency-Key was used before, and its outcome can no longer be read. Look for the object before you create it again.":
  zh: "此 Idempotency-Key 已被使用过，其结果已无法读取。请先查找该对象，再决定是否重新创建。"
"was used for another request":
  zh: "已用于另一个请求。"
"cannot be given beside password_hash":
  zh: "不能与 password_hash 同时提供。"
"looks like a hash, but %s":
  zh: "看起来是密码哈希，但无法使用：{1}"
"is cut short, or is not a bcrypt ($2a$, $2b$, $2y$), PBKDF2, Argon2 (i or id, version 19) or Django scrypt hash":
  zh: "哈希不完整，或者不是 bcrypt、PBKDF2、Argon2 或 Django scrypt 格式。"
"is damaged: its salt, key or cost is not valid":
  zh: "哈希已损坏：其盐值、密钥或成本参数无效。"
"has a bcrypt cost of %d; the most is %d":
  zh: "bcrypt 成本为 {1}，最大允许 {2}。"
"has %d PBKDF2 iterations; the most for its key length is %d":
  zh: "PBKDF2 迭代 {1} 次，该密钥长度最多允许 {2} 次。"
"costs too much: the most for %s is %d MiB, %d MiB over all passes, and a parallelism of %d":
  zh: "成本过高：{1} 最多允许 {2} MiB 内存、各轮合计 {3} MiB、并行度 {4}。"
"needs a pepper that is in neither password.pepper nor password.previous_peppers":
  zh: "所需的 pepper 不在 password.pepper 或 password.previous_peppers 中。"

# Load
"The server is busy with other large requests. Try again shortly.":
  zh: "服务器正在处理其他大型请求，请稍后重试。"
"More than %d requests a minute from this account. Try again shortly.":
  zh: "此账号每分钟的请求超过 {1} 次，请稍后重试。"
"At most %d imports can be unfinished at once. Wait for one, or stop it.":
  zh: "最多同时有 {1} 个未完成的导入。请等待其中一个完成，或将其停止。"
"The file was sealed under an earlier jwt.secret. Import it again.":
  zh: "文件是用之前的 jwt.secret 加密的，请重新导入。"
"Whoever began the import has been signed out everywhere, disabled or deleted.":
  zh: "发起导入的账号已在所有设备上退出，或已被停用、删除。"
"has a record of more than %d MB, or a quoted value that is never closed":
  zh: "文件中有超过 {1} MB 的记录，或有未闭合的引号。"
"has a record with more than %d values":
  zh: "文件中有一条记录的值超过 {1} 个。"
"is a workbook with too many styles or other parts: save the sheet as CSV":
  zh: "工作簿的样式或其他部件过多，请将工作表另存为 CSV。"
"is only for POST /users/import":
  zh: "仅适用于 POST /users/import。"
