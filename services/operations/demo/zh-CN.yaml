users:
  - { username: editor, name: 演示编辑, department: 研发部, role: Editor }
  - { username: author, name: 演示作者, department: 研发部, role: Author }
  - { username: reader, name: 演示读者, department: 客服部, role: User }

categories:
  - { name: 技术文档, description: 系统的开发与运维 }
  - { name: 后端, parent: 技术文档, description: 服务及其数据 }
  - { name: 前端, parent: 技术文档, description: 运行在浏览器里的部分 }
  - { name: 产品文档, description: 产品的介绍与用法 }
  - { name: 使用指南, parent: 产品文档, description: 分步操作说明 }

tags:
  - { name: Go语言, color: "#00add8" }
  - { name: 前端开发, color: "#f59e0b" }
  - { name: 数据库, color: "#10b981" }
  - { name: 新手入门, color: "#8b5cf6" }

documents:
  - title: 欢迎使用知识库
    summary: 各个角色能做什么，一篇文档如何发布。
    category: 使用指南
    tags: [新手入门]
    author: editor
    status: published
    comment: 角色表很清楚，正好解答了我的疑问。
    content: |
      这里的内容都是示例，可以随意修改或删除。

      | 角色 | 权限 |
      |---|---|
      | 普通用户 | 阅读、搜索、评论、收藏，向智能助手提问 |
      | 内容创作者 | 还可以撰写并提交草稿、创建标签 |
      | 内容管理员 | 还可以编辑、发布和删除任何文档，整理分类 |
      | 系统管理员 | 还可以审核文档，管理用户和角色 |

      ## 从草稿到发布

      1. 内容创作者写好草稿并提交。
      2. 系统管理员可以批准，也可以说明理由后退回。
      3. 内容管理员发布之后，读者才能看到。

      创作者修改已发布的文档时，读者看到的仍是原文，直到这次修改也被发布。

  - title: 搜索与智能助手
    summary: 用关键词或一个问题找到需要的文档。
    category: 使用指南
    tags: [新手入门]
    author: editor
    status: published
    content: |
      搜索会列出包含全部关键词的文档，中英文可以混写，不区分大小写和全角半角。标题命中的排在最前，其次是摘要，最后是正文。

      向智能助手提问时可以写完整的句子。它只依据您有权阅读的已发布文档作答，并列出来源。对话仅本人可见，保留七天。

  - title: Go 服务上线流程
    summary: 从构建通过到正式上线，以及必要时的回滚。
    category: 后端
    tags: [Go语言]
    author: author
    status: published
    comment: 能否补充一下回滚之后需要通知谁？
    content: |
      ## 准备

      先打开竞态检测运行全部测试：

      ```sh
      go test -race ./...
      ```

      ## 上线

      1. 给提交打上新的版本号。
      2. 先部署一个实例，观察十分钟错误率。
      3. 再部署其余实例。

      ## 回滚

      回滚就是重新部署上一个版本。前提是旧代码能读懂新数据，所以一个字段停用之后，至少再隔一个版本才能删除。

  - title: 如何设计数据库索引
    summary: 字段按等值、排序、范围的顺序排列。
    category: 后端
    tags: [数据库, Go语言]
    author: author
    status: published
    content: |
      设计索引要从查询出发。等值比较的字段放在最前，排序字段其次，范围条件放在最后。

      改动前后都要查看执行计划：好的索引扫描的条目数与返回的行数相当。每个索引都会拖慢写入，没有查询用到的应当删除。

  - title: 无障碍表单清单
    summary: 让表单在键盘和读屏软件下同样好用。
    category: 前端
    tags: [前端开发]
    author: author
    status: published
    content: |
      - 每个输入框都要有可见的标签，占位文字不能代替标签。
      - 错误提示放在对应字段旁边，说明如何改正，并保留已填写的内容。
      - 用 Tab 键能按阅读顺序到达每个控件。
      - 不要只靠颜色传达信息。

  - title: 数据库备份恢复演练
    summary: 每个季度做一次。
    category: 后端
    tags: [数据库]
    author: author
    status: pending
    content: |
      把昨晚的备份恢复到一台空服务器上，连上它启动服务并登录。记下所用的时间，这就是我们能承诺的最短恢复时间。

  - title: 下季度的想法
    summary: 还在整理，暂不公开。
    category: 产品文档
    tags: [前端开发]
    author: author
    status: draft
    content: |
      - 客户门户支持深色主题
      - 报表可以导出为电子表格
