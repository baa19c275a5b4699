package loans;

import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.Id;

@Entity
public class Loan {
    @Id @GeneratedValue private Long id;
    private String reader;
    private int daysLate;

    protected Loan() {}

    Loan(String reader, int daysLate) {
        this.reader = reader;
        this.daysLate = daysLate;
    }

    int fine() {
        return Math.min(20 * daysLate, 500);
    }
}
