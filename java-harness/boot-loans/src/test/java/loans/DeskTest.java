package loans;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;

import java.util.List;
import org.junit.jupiter.api.Test;

class DeskTest {
    @Test
    void aFineHasALimit() {
        Loans loans = mock(Loans.class);
        when(loans.findByReader("late")).thenReturn(List.of(new Loan("late", 90)));
        assertThat(new Desk(loans).account("late").fines()).isEqualTo(500);
    }
}
