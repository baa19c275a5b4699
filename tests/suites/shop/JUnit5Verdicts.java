package shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertAll;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;
import static org.junit.jupiter.api.Assertions.fail;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.assertj.core.api.SoftAssertions;
import org.assertj.core.api.junit.jupiter.SoftAssertionsExtension;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.TestExecutionExceptionHandler;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Tests whose outcome is not how their method ends, and failures of several parts. */
@TestMethodOrder(MethodOrderer.MethodName.class)
public class JUnit5Verdicts {
    @Retention(RetentionPolicy.RUNTIME)
    @Test
    @interface Check {}

    static class Forgiving implements TestExecutionExceptionHandler {
        @Override
        public void handleTestExecutionException(ExtensionContext context, Throwable thrown) {}
    }

    static class Refusing implements BeforeEachCallback {
        @Override
        public void beforeEach(ExtensionContext context) {
            throw new IllegalStateException("no licence");
        }
    }

    @Test
    void all() {
        int first = 1;
        int second = 2;
        int third = 3;
        assertAll(
                () -> assertEquals(10, first),
                () -> assertEquals(2, second),
                () -> assertEquals(30, third));
    }

    @Check
    void composed() {
        int counted = 4;
        if (counted != 5) {
            fail("not five");
        }
    }

    @TestFactory
    Stream<DynamicTest> dynamic() {
        return Stream.of(59, 95).map(due -> dynamicTest("due " + due, () -> assertEquals(due, new Basket().total())));
    }

    @Test
    void fluent() {
        String fruit = "fig".toUpperCase();
        List<String> packed = List.of(fruit);
        assertThat(packed)
                .isNotEmpty()
                .contains("fig");
    }

    @Test
    @ExtendWith(Forgiving.class)
    void forgiven() {
        throw new IllegalStateException("forgiven");
    }

    @Test
    void onAnotherThread() {
        int late = 6;
        assertTimeoutPreemptively(Duration.ofMinutes(5), () -> {
            assertEquals(7, late);
        });
    }

    static Stream<Integer> prices() {
        int dear = 40 + 2;
        return Stream.of(dear);
    }

    @ParameterizedTest
    @MethodSource("prices")
    void parameterised(int price) {
        assertEquals(0, price);
    }

    @Test
    @ExtendWith(Refusing.class)
    void refused() {}

    @Test
    @ExtendWith(SoftAssertionsExtension.class)
    void soft(SoftAssertions softly) {
        int wrong = 8;
        int right = 9;
        int alsoWrong = 11;
        softly.assertThat(wrong).isEqualTo(0);
        softly.assertThat(right).isEqualTo(9);
        softly.assertThat(alsoWrong).isEqualTo(0);
    }

    @Test
    @Timeout(1)
    void tooSlow() {
        while (!Thread.interrupted()) {
            java.util.concurrent.locks.LockSupport.park();
        }
    }

    @Nested
    class SetUp {
        @BeforeEach
        void open() {
            new Basket().add(-2);
        }

        @Test
        void neverRuns() {}
    }

    @Nested
    class TornDown {
        int leaked;

        @Test
        void leaks() {
            leaked = 12;
        }

        @AfterEach
        void close() {
            assertEquals(0, leaked);
        }
    }
}
