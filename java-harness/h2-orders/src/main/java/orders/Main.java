package orders;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Three clerks enter orders into one H2 database at once. The revenue comes out too low: see {@link Pricing}. */
public final class Main {
    private static final int CLERKS = 3;

    private Main() {}

    public static void main(String[] args) throws Exception {
        int ordersEach = List.of(args).contains("large") ? 1_500 * scale(args) : 12;
        String heading = "Orders of the day";
        System.out.println(heading);
        try (Connection connection = connect(); Statement sql = connection.createStatement()) {
            sql.execute("CREATE TABLE orders(id INT PRIMARY KEY, clerk INT, quantity INT, cents BIGINT)");
            sql.execute("CREATE INDEX by_clerk ON orders(clerk)");
            int entered = enterOrders(ordersEach);
            System.out.println("entered " + entered);
            try (ResultSet rows = sql.executeQuery(
                    "SELECT clerk, SUM(quantity) FROM orders GROUP BY clerk ORDER BY clerk")) {
                while (rows.next()) {
                    System.out.println("clerk " + rows.getInt(1) + " sold " + rows.getLong(2));
                }
            }
            try (ResultSet rows = sql.executeQuery("SELECT SUM(cents) FROM orders WHERE quantity >= 10")) {
                rows.next();
                long revenue = rows.getLong(1);
                System.out.println("bulk revenue " + revenue);
            }
        }
    }

    static Connection connect() throws SQLException {
        return DriverManager.getConnection("jdbc:h2:mem:orders;LOCK_TIMEOUT=600000;DB_CLOSE_ON_EXIT=FALSE");
    }

    private static int enterOrders(int ordersEach) throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(CLERKS);
        try {
            List<Future<Integer>> shifts = new ArrayList<>();
            for (int clerk = 0; clerk < CLERKS; clerk++) {
                shifts.add(pool.submit(new Clerk(clerk, ordersEach)));
            }
            int entered = 0;
            for (Future<Integer> shift : shifts) {
                entered += shift.get();
            }
            return entered;
        } finally {
            pool.shutdown();
        }
    }

    /** The number after {@code large}, if there is one. */
    private static int scale(String[] args) {
        return args.length < 2 ? 1 : Integer.parseInt(args[1]);
    }
}
