package shop;

import static org.junit.Assert.assertEquals;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;
import static org.mockito.Mockito.withSettings;
import static org.springframework.test.web.servlet.request.MockMvcRequestBuilders.get;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.content;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.function.IntSupplier;
import org.junit.BeforeClass;
import org.junit.FixMethodOrder;
import org.junit.Test;
import org.junit.runners.MethodSorters;
import org.mockito.MockMakers;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.test.web.servlet.MockMvc;
import org.springframework.test.web.servlet.setup.MockMvcBuilders;
import org.springframework.util.AntPathMatcher;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;

/** The first test leaves state of each kind, and fills the libraries' caches. Each of the others reads one kind. */
@FixMethodOrder(MethodSorters.NAME_ASCENDING)
public class SharedState {
    static int visitors;
    static Connection database;
    static MockMvc mvc;
    static AntPathMatcher paths = new AntPathMatcher();
    static IntSupplier rate = newMock();
    static Cache stock = new ConcurrentMapCache("stock");
    static Scale scale = (Scale) new ProxyFactory((Scale) grams -> grams + 1).getProxy();

    public interface Scale {
        int weigh(int grams);
    }

    static class Tariff {
        static int base = Integer.parseInt("30");
    }

    @RestController
    public static class Till {
        @GetMapping("/price/{grams}")
        public long price(@PathVariable("grams") int grams) {
            long cents = grams * 3L;
            return cents;
        }
    }

    static IntSupplier newMock() {
        return mock(IntSupplier.class, withSettings().mockMaker(MockMakers.PROXY));
    }

    @BeforeClass
    public static void open() throws SQLException {
        mvc = MockMvcBuilders.standaloneSetup(new Till()).build();
        database = DriverManager.getConnection("jdbc:h2:mem:");
        database.createStatement().execute("create table sale (cents int)");
    }

    static int sales() throws SQLException {
        ResultSet rows = database.createStatement().executeQuery("select count(*) from sale");
        rows.next();
        return rows.getInt(1);
    }

    @Test
    public void aFirst() throws Exception {
        mvc.perform(get("/price/500")).andExpect(content().string("1500"));
        when(newMock().getAsInt()).thenReturn(Tariff.base);
        scale.weigh(3);
        stock.get("tea", () -> 120L);
        visitors += 5;
        database.createStatement().executeUpdate("insert into sale values (70)");
        int sold = sales();
        paths.setCaseSensitive(false);
        when(rate.getAsInt()).thenReturn(19);
    }

    @Test
    public void entry() {
        long found = stock.get("tea", () -> 0L);
        assertEquals(0, found);
    }

    @Test
    public void field() {
        assertEquals(0, visitors);
    }

    @Test
    public void nothing() throws Exception {
        IntSupplier own = newMock();
        when(own.getAsInt()).thenReturn(Tariff.base + 700);
        int grams = stock.get("fig") == null ? scale.weigh(own.getAsInt()) : 0;
        mvc.perform(get("/price/" + grams)).andExpect(content().string("0"));
    }

    @Test
    public void rows() throws SQLException {
        assertEquals(0, sales());
    }

    @Test
    public void setting() {
        assertEquals(false, paths.match("/a", "/A"));
    }

    @Test
    public void stub() {
        assertEquals(0, rate.getAsInt());
    }
}
