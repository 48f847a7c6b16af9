import java.sql.*;
import java.util.Arrays;

/** The driver binds strings as varchar, and prepares a statement on the server from its fifth run. */
public class Client {
    public static void main(String[] arguments) throws SQLException {
        String cast = arguments[1];
        String[] texts = Arrays.copyOfRange(arguments, 2, arguments.length);
        try (Connection connection = DriverManager.getConnection(arguments[0], "postgres", "")) {
            PreparedStatement insert = connection.prepareStatement("INSERT INTO t VALUES (?, ?)");
            for (int id = 0; id < texts.length; id++) {
                insert.setInt(1, id);
                insert.setString(2, texts[id]);
                insert.addBatch();
            }
            insert.executeBatch();

            PreparedStatement find = connection.prepareStatement("SELECT k, k" + cast + " FROM t WHERE k = ?");
            for (String text : texts) {
                find.setString(1, text);
                ResultSet row = find.executeQuery();
                check(row.next() && row.getString(1).equals(text) && row.getObject(2).equals(text), text);
            }

            PreparedStatement all = connection.prepareStatement(
                "SELECT array_agg(k" + cast + " ORDER BY id) FROM t WHERE k = ANY (?)");
            all.setArray(1, connection.createArrayOf("varchar", texts));
            ResultSet row = all.executeQuery();
            check(row.next() && Arrays.equals((String[]) row.getArray(1).getArray(), texts), "the array");
        }
    }

    static void check(boolean right, String what) {
        if (!right) throw new AssertionError(what);
    }
}
