# Edits a record in place, and dumps the schema. The first argument is a file with the guide's lines for ActiveRecord.
require "active_record"
load ARGV[0]
ActiveRecord::Base.establish_connection(adapter: "postgresql", host: ARGV[1], port: ARGV[2], database: ARGV[3],
                                        username: "postgres")

class Page < ActiveRecord::Base
end

page = Page.create!(title: "a", body: "é")
page = Page.find_by!(title: "a")
page.title << "!"
page.body << "?"
page.save!
p page.reload.attributes, Page.new.title, Page.where("title LIKE ?", "a%").pluck(:body)
p Page.columns.map { |column| [column.name, column.type, column.limit, column.collation] }
ActiveRecord::SchemaDumper.dump(ActiveRecord::Base.connection, $stdout)
